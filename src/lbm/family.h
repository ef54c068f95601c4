// The distribution of a block's cells, with its conjugate prior.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "core/kernels.h"
#include "core/log_gamma.h"
#include "core/matrix.h"
#include "lbm/cells.h"

namespace bayesbiclust::lbm {

// No side has more clusters, with a spare one.
constexpr std::size_t kMostColumns = 252;

// Blocks as a table: a column for each cluster of one side, and each statistic's row for each
// cluster, or "group", of the other side in turn.
struct BlockTable {
  const Matrix& stats;
  std::size_t n_groups;
  std::size_t width;
};

class Family {
 public:
  Family() = default;
  Family(const Family&) = delete;
  Family& operator=(const Family&) = delete;
  virtual ~Family() = default;

  // The log probability of each column's cells with the parameters integrated out, after adding
  // signs[column] times the column `added`. `signs` and `scores` have the padded width.
  // Unless `with_counts`, it lacks each block's count_term().
  virtual void score(const BlockTable& blocks, const double* added, const double* signs,
                     bool with_counts, double* scores) const = 0;

  // The part of a block's score that its number of cells decides.
  virtual double count_term(double count) const = 0;

  // By statistic, the tables whose entries add up to the rest of a block's score. Null unless
  // the family is scored in that way.
  virtual const std::vector<CountTable>* tables() const { return nullptr; }

  // The log-likelihood of cells is the product of their statistics with these coefficients. They
  // are for the parameters that best fit `stats`, which come from more than one value.
  virtual void best_coefficients(const double* stats, double* coefficients) const = 0;
};

// `prior` holds each level's weight; or the paper's xi, tau^2, gamma and delta; or the gamma
// distribution's shape and rate.
std::unique_ptr<Family> make_family(const Cells& cells, const std::vector<double>& prior,
                                    const Kernels& kernels);

}  // namespace bayesbiclust::lbm
