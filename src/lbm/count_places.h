// For levels with no missing cell, a cluster's score is a sum of entries of CountTables. An item
// moves each entry by its own count, so it is enough to keep where the entries are.
#pragma once

#include <cstddef>
#include <vector>

#include "core/log_gamma.h"
#include "lbm/weigher.h"

namespace bayesbiclust::lbm {

class CountPlaces {
 public:
  // `tables` are by level, and an item has `n_cells` cells. A tally has at most this shape.
  CountPlaces(const std::vector<CountTable>& tables, const Cells& cells, std::size_t n_cells,
              std::size_t most_rows, std::size_t most_columns);

  // Finds the entries of all columns, or of one that has changed since.
  void find(const Tally& tally, std::size_t n_rows);
  void find_column(const Tally& tally, std::size_t column);

  // False if an item could take a count past the end of one.
  bool is_usable() const { return is_usable_; }

  // As Family::score() without the counts' terms, after adding `profile` to the columns with a
  // positive prior, and taking it from `own`, which may be kNoLabel.
  void score(const double* profile, std::size_t own, const double* priors, std::size_t width,
             double* scores);

 private:
  const std::vector<CountTable>& tables_;
  std::vector<double> largest_counts_;  // by level, that leave room for an item
  std::size_t stride_;
  std::vector<const double*> places_;  // by column, then by row
  std::vector<std::ptrdiff_t> steps_;
  std::size_t n_rows_ = 0;
  bool is_usable_ = false;
};

}  // namespace bayesbiclust::lbm
