// A samples x features matrix of numbers, dense or sparse, as the products and lines that factor
// models read. A missing cell counts as 0 in products, unless it has been filled.
#pragma once

#include <Eigen/SparseCore>
#include <array>
#include <cstddef>
#include <functional>

#include "core/axis.h"
#include "core/dense.h"
#include "core/index_lists.h"

namespace bayesbiclust {

class NumericData {
 public:
  // Writes a feature's cells into a vector of zeros, with NaN for missing ones.
  using ColumnReader = std::function<void(Size feature, Vector& cells)>;

  NumericData(Size n_samples, Size n_features, bool sparse, const ColumnReader& read);

  Size size(Axis axis) const { return sizes_[axis]; }

  bool is_sparse() const { return is_sparse_; }

  // One row for each item of `axis`: the sum of its cells times the rows of `by`.
  Dense times(Axis axis, const Dense& by, const Workers& workers) const;

  // The cells of one sample or feature.
  void read(Axis axis, Size item, Vector& cells) const;

  IndexSpan missing(Axis axis, Size item) const {
    return missing_[axis][static_cast<std::size_t>(item)];
  }
  double observed_share() const {
    return 1 -
           static_cast<double>(missing_[kSamples].n_entries()) / product_of(sizes_[0], sizes_[1]);
  }
  double n_observed(Axis axis, Size item) const {
    return static_cast<double>(size(other(axis))) - static_cast<double>(missing(axis, item).size);
  }

  // Each item's sum of squared cells.
  Vector sums_of_squares(Axis axis) const;

  // Multiplies each item's cells by its factor.
  void scale(Axis axis, const Vector& factors);

  // Sets the missing cells to those of scores x loadings', so to 0 if these have no columns.
  void fill_missing(const Dense& scores, const Dense& loadings);

 private:
  using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;

  std::array<Size, 2> sizes_;
  bool is_sparse_;
  Dense dense_;                   // features x samples
  std::array<Sparse, 2> sparse_;  // with each axis in rows; missing cells are stored
  std::array<IndexLists, 2> missing_;
};

}  // namespace bayesbiclust
