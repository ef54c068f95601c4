// A weighted sum of rows of a matrix, whose terms are listed first and then added by the kernel.
#pragma once

#include <cstddef>
#include <vector>

#include "core/dense.h"

namespace bayesbiclust::lbm {

class RowSum {
 public:
  // `table` is padded(). A sum has at most one term for each row.
  explicit RowSum(const Matrix& table)
      : table_(table), places_(table.rows()), values_(table.rows()), sum_(table.cols()) {}

  void add(std::size_t row, double weight) {
    places_[n_] = static_cast<int>(row);
    values_[n_++] = weight;
  }

  // The sum so far. The next starts from nothing.
  const Vector& take() {
    available_kernels().front().weigh_rows(table_, {places_.data(), values_.data(), n_},
                                           sum_.data());
    n_ = 0;
    return sum_;
  }

 private:
  const Matrix& table_;
  std::vector<int> places_;
  std::vector<double> values_;
  std::size_t n_ = 0;
  Vector sum_;
};

}  // namespace bayesbiclust::lbm
