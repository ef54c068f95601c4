#include "core/numeric_data.h"

#include <cmath>
#include <utility>
#include <vector>

#include "core/lines.h"

namespace bayesbiclust {

NumericData::NumericData(Size n_samples, Size n_features, bool sparse, const ColumnReader& read)
    : sizes_{n_samples, n_features},
      is_sparse_(sparse),
      dense_(sparse ? 0 : n_features, n_samples) {
  Sparse& by_feature = sparse_[kFeatures];
  by_feature.resize(n_features, n_samples);
  std::vector<std::array<Index, 2>> holes;
  Vector cells(n_samples);
  for (Size j = 0; j < n_features; ++j) {
    cells.setZero();
    read(j, cells);
    by_feature.startVec(j);
    for (Size i = 0; i < n_samples; ++i) {
      if (cells[i] == 0) continue;
      if (std::isnan(cells[i])) {
        holes.push_back({static_cast<Index>(i), static_cast<Index>(j)});
        cells[i] = 0;
      }
      if (sparse) by_feature.insertBack(j, i) = cells[i];
    }
    if (!sparse) dense_.row(j) = cells;
  }
  by_feature.finalize();
  sparse_[kSamples] = by_feature.transpose();
  for (const Axis axis : {kSamples, kFeatures}) {
    missing_[axis].rebuild(static_cast<std::size_t>(size(axis)), [&](const auto& emit) {
      for (const auto& hole : holes) emit(hole[axis], hole[other(axis)]);
    });
  }
}

Dense NumericData::times(Axis axis, const Dense& by, const Workers& workers) const {
  Dense result(size(axis), by.cols());
  if (by.cols() == 0) return result;
  constexpr Size kLeastBlocks = 8;
  const Blocks blocks(size(axis), is_sparse_ ? 32 : 150);
  if (!is_sparse_) {
    if (axis == kFeatures) return product(dense_, by, workers);
    // A few samples would make too few blocks.
    if (blocks.count() < kLeastBlocks) {
      return is_mostly_zero(by) ? cross_sparse(dense_, by, workers) : cross(dense_, by, workers);
    }
    blocks.run(workers, product_of(dense_.size(), by.cols()), [&](Size, Size first, Size n) {
      result.middleRows(first, n) = cross(dense_.middleCols(first, n), by);
    });
    return result;
  }
  const Matrix table = padded(by);
  const Sparse& lines = sparse_[axis];
  blocks.run(workers, product_of(lines.nonZeros(), by.cols(), 2), [&](Size, Size first, Size n) {
    Vector sum(static_cast<Size>(table.cols()));
    for (Size item = first; item < first + n; ++item) {
      const Size from = lines.outerIndexPtr()[item];
      const auto length = static_cast<std::size_t>(lines.outerIndexPtr()[item + 1] - from);
      available_kernels().front().weigh_rows(
          table, {lines.innerIndexPtr() + from, lines.valuePtr() + from, length}, sum.data());
      result.row(item) = sum.head(by.cols());
    }
  });
  return result;
}

void NumericData::read(Axis axis, Size item, Vector& cells) const {
  if (is_sparse_) {
    cells = sparse_[axis].row(item).transpose();
  } else if (axis == kFeatures) {
    cells = dense_.row(item);
  } else {
    cells = dense_.col(item);
  }
}

Vector NumericData::sums_of_squares(Axis axis) const {
  if (is_sparse_) return sparse_[axis].cwiseAbs2() * Vector::Ones(size(other(axis)));
  if (axis == kFeatures) return dense_.rowwise().squaredNorm();
  Vector sums = Vector::Zero(size(kSamples));
  for (Size j = 0; j < dense_.rows(); ++j) sums += dense_.row(j).cwiseAbs2();
  return sums;
}

void NumericData::scale(Axis axis, const Vector& factors) {
  if (is_sparse_) {
    for (const Axis layout : {kSamples, kFeatures}) {
      for (Size item = 0; item < size(layout); ++item) {
        for (Sparse::InnerIterator cell(sparse_[layout], item); cell; ++cell) {
          cell.valueRef() *= factors[layout == axis ? item : cell.col()];
        }
      }
    }
  } else if (axis == kFeatures) {
    dense_.array().colwise() *= factors.array();
  } else {
    dense_.array().rowwise() *= factors.array().transpose();
  }
}

void NumericData::fill_missing(const Dense& scores, const Dense& loadings) {
  for (Size j = 0; j < size(kFeatures); ++j) {
    for (const Size i : missing(kFeatures, j)) {
      const double value = scores.row(i).dot(loadings.row(j));
      if (is_sparse_) {
        sparse_[kSamples].coeffRef(i, j) = sparse_[kFeatures].coeffRef(j, i) = value;
      } else {
        dense_(j, i) = value;
      }
    }
  }
}

}  // namespace bayesbiclust
