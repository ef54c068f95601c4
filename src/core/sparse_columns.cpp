#include "core/sparse_columns.h"

#include <algorithm>
#include <cstddef>
#include <utility>

namespace bayesbiclust {

namespace {

// With 16 columns, their part of a product is 256 kB.
constexpr Size kStretchRows = 2048;

}  // namespace

SparseColumns::SparseColumns(Size n_rows, const std::vector<SparseLine>& columns)
    : n_rows_(n_rows), n_columns_(static_cast<Size>(columns.size())) {
  std::vector<SparseLine> rest = columns;
  for (Size first = 0; first < n_rows; first += kStretchRows) {
    Stretch stretch{first, std::min(kStretchRows, n_rows - first), {}};
    for (SparseLine& line : rest) {
      const auto size = static_cast<std::size_t>(
          std::lower_bound(line.places, line.places + line.size, first + stretch.n_rows) -
          line.places);
      stretch.columns.push_back({line.places, line.values, size, static_cast<int>(first)});
      line = {line.places + size, line.values + size, line.size - size};
      n_cells_ += static_cast<double>(size);
    }
    stretches_.push_back(std::move(stretch));
  }
}

Matrix SparseColumns::Stretch::times(const Matrix& by) const {
  Matrix result(static_cast<std::size_t>(n_rows), by.cols());
  const Kernels& kernels = available_kernels().front();
  for (std::size_t j = 0; j < columns.size(); ++j)
    kernels.spread_row(result, columns[j], by.row(j));
  return result;
}

Dense SparseColumns::times(const Dense& by, const Workers& workers) const {
  const Matrix table = padded(by);
  Dense result(n_rows_, by.cols());
  Blocks(static_cast<Size>(stretches_.size()), 1)
      .run(workers, n_cells_ * static_cast<double>(by.cols()), [&](Size, Size first, Size count) {
        for (Size at = first; at < first + count; ++at) {
          const Stretch& stretch = stretches_[static_cast<std::size_t>(at)];
          Matrix own = stretch.times(table);
          result.middleRows(stretch.first, stretch.n_rows) = as_dense(own).leftCols(by.cols());
        }
      });
  return result;
}

Dense SparseColumns::cross(const Dense& by, const Workers& workers) const {
  const Size width = by.cols();
  const Blocks blocks(static_cast<Size>(stretches_.size()), 1);
  std::vector<Dense> sums(static_cast<std::size_t>(blocks.count()));
  const Kernels& kernels = available_kernels().front();
  blocks.run(workers, n_cells_ * static_cast<double>(width), [&](Size block, Size first, Size n) {
    Dense& sum = sums[static_cast<std::size_t>(block)];
    sum.setZero(n_columns_, width);
    for (Size at = first; at < first + n; ++at) {
      const Stretch& stretch = stretches_[static_cast<std::size_t>(at)];
      const Matrix table = padded(by.middleRows(stretch.first, stretch.n_rows));
      Vector own(static_cast<Size>(table.cols()));
      Size j = 0;
      for (const SparseLine& column : stretch.columns) {
        kernels.weigh_rows(table, column, own.data());
        sum.row(j++) += own.head(width);
      }
    }
  });
  Dense total = Dense::Zero(n_columns_, width);
  for (const Dense& sum : sums) total += sum;
  return total;
}

}  // namespace bayesbiclust
