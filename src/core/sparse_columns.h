// Products with a sparse matrix that the caller holds by column. Nothing is copied, and the rows
// are taken in stretches whose part of a product stays in the cache.
#pragma once

#include <vector>

#include "core/dense.h"

namespace bayesbiclust {

class SparseColumns {
 public:
  // The places of each column ascend.
  SparseColumns(Size n_rows, const std::vector<SparseLine>& columns);

  Size rows() const { return n_rows_; }
  Size cols() const { return n_columns_; }

  // X by, and X' by.
  Dense times(const Dense& by, const Workers& workers) const;
  Dense cross(const Dense& by, const Workers& workers) const;

 private:
  struct Stretch {
    Size first;
    Size n_rows;
    std::vector<SparseLine> columns;

    Matrix times(const Matrix& by) const;
  };

  Size n_rows_;
  Size n_columns_;
  double n_cells_ = 0;
  std::vector<Stretch> stretches_;
};

}  // namespace bayesbiclust
