// Online relabelling: each draw's clusters are renamed to agree best with the draws before it
// (after Stephens 2000), so that membership probabilities can be averaged without a stored chain.
#pragma once

#include <cstddef>

#include "core/matrix.h"
#include "core/partition.h"

namespace bayesbiclust {

class Relabeller {
 public:
  Relabeller(std::size_t n_items, std::size_t n_labels) : totals_(n_items, n_labels) {}

  // Adds a draw and its items x labels conditional probabilities. Returns the new name of each
  // label. The null label keeps its name.
  Labels add(const Partition& draw, const Matrix& probabilities);

  // items x labels, under the new names.
  Matrix mean() const;

 private:
  Matrix totals_;
  std::size_t n_draws_ = 0;
};

}  // namespace bayesbiclust
