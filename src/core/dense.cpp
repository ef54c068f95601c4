#include "core/dense.h"

#include <array>
#include <numeric>

namespace bayesbiclust {

namespace {

constexpr Size kDepth = 256;  // of the part of b that is packed at a time
constexpr auto kRows = static_cast<Size>(kTileRows);
constexpr auto kColumns = static_cast<Size>(kTileColumns);

using Tile = Eigen::Matrix<double, kRows, kColumns, Eigen::RowMajor>;

// Writes or adds as much of the tile as fits into the `result` from this row and column on.
void store_tile(const Tile& tile, Size row, Size column, bool adds, Dense& result) {
  using TileRow = Eigen::Matrix<double, 1, kColumns>;
  const Size width = result.cols() - column;
  for (Size r = 0; r < std::min(kRows, result.rows() - row); ++r) {
    double* const to = &result(row + r, column);
    if (width < kColumns) {
      for (Size c = 0; c < width; ++c) to[c] = (adds ? to[c] : 0) + tile(r, c);
    } else if (adds) {
      TileRow::Map(to) += tile.row(r);
    } else {
      TileRow::Map(to) = tile.row(r);
    }
  }
}

// Entry (i, l) of a is a[i * row_step + l * step].
Dense multiply(const double* a, Size n_rows, Size row_step, Size step,
               const Eigen::Ref<const Dense>& b, const Kernels& kernels) {
  using Panels = Eigen::Matrix<double, Eigen::Dynamic, kColumns, Eigen::RowMajor>;
  const Size n_panels = (b.cols() + kColumns - 1) / kColumns;
  if (b.rows() == 0) return Dense::Zero(n_rows, b.cols());
  Dense result(n_rows, b.cols());
  Panels panels(n_panels * std::min(kDepth, b.rows()), kColumns);
  Tile tile;
  std::array<const double*, kTileRows> rows{};
  for (Size from = 0; from < b.rows(); from += kDepth) {
    const Size depth = std::min(kDepth, b.rows() - from);
    for (Size panel = 0; panel < n_panels; ++panel) {
      const Size width = std::min(kColumns, b.cols() - panel * kColumns);
      if (width == kColumns) {
        panels.middleRows(panel * depth, depth) =
            b.middleRows(from, depth).middleCols<kColumns>(panel * kColumns);
      } else {
        panels.middleRows(panel * depth, depth).setZero();
        panels.block(panel * depth, 0, depth, width) =
            b.block(from, panel * kColumns, depth, width);
      }
    }
    for (Size first = 0; first < n_rows; first += kRows) {
      // Past the last row the tile repeats it, and past the last column it is not used.
      Size next = first;
      for (const double*& row : rows)
        row = a + std::min(next++, n_rows - 1) * row_step + from * step;
      for (Size panel = 0; panel < n_panels; ++panel) {
        kernels.multiply_tile(rows.data(), static_cast<std::size_t>(step),
                              &panels(panel * depth, 0), static_cast<std::size_t>(depth),
                              tile.data());
        store_tile(tile, first, panel * kColumns, from > 0, result);
      }
    }
  }
  return result;
}

}  // namespace

Dense product(const Eigen::Ref<const Dense>& a, const Eigen::Ref<const Dense>& b,
              const Kernels& kernels) {
  return multiply(a.data(), a.rows(), a.outerStride(), 1, b, kernels);
}

Dense cross(const Eigen::Ref<const Dense>& a, const Eigen::Ref<const Dense>& b,
            const Kernels& kernels) {
  return multiply(a.data(), a.cols(), 1, a.outerStride(), b, kernels);
}

Matrix padded(const Eigen::Ref<const Dense>& table) {
  Matrix result(static_cast<std::size_t>(table.rows()),
                padded_width(static_cast<std::size_t>(table.cols())));
  as_dense(result).leftCols(table.cols()) = table;
  return result;
}

Dense rows_of(const ByColumn& matrix, const std::vector<Size>& chosen) {
  Dense result(static_cast<Size>(chosen.size()), matrix.cols());
  Size to = 0;
  for (const Size from : chosen) result.row(to++) = matrix.row(from);
  return result;
}

Dense columns_of(const Dense& matrix, const std::vector<Size>& chosen) {
  Dense result(matrix.rows(), static_cast<Size>(chosen.size()));
  Size to = 0;
  for (const Size from : chosen) result.col(to++) = matrix.col(from);
  return result;
}

Vector entries_of(const Vector& vector, const std::vector<Size>& chosen) {
  return columns_of(vector.transpose(), chosen).transpose();
}

Dense side_by_side(const Dense& left, const Dense& right) {
  Dense result(left.rows(), left.cols() + right.cols());
  result.leftCols(left.cols()) = left;
  result.rightCols(right.cols()) = right;
  return result;
}

double quantile(Vector values, double share) {
  const double position = share * static_cast<double>(values.size() - 1);
  const auto below = static_cast<Size>(position);
  std::nth_element(values.data(), values.data() + below, values.data() + values.size());
  const Size n_above = values.size() - below - 1;
  const double next = n_above > 0 ? values.tail(n_above).minCoeff() : values[below];
  return values[below] + (position - static_cast<double>(below)) * (next - values[below]);
}

// The values are dealt into as many buckets of equal width, which leaves few to sort in each.
Vector sorted(const Vector& values) {
  const auto n = static_cast<std::size_t>(values.size());
  if (n < 2) return values;
  const double lowest = values.minCoeff();
  const double per_unit = static_cast<double>(n - 1) / (values.maxCoeff() - lowest);
  const auto bucket_of = [&](double value) {
    const double place = (value - lowest) * per_unit;
    return place < static_cast<double>(n) ? static_cast<Index>(place) : static_cast<Index>(n - 1);
  };
  std::vector<Index> ends(n + 1);
  for (Size i = 0; i < values.size(); ++i) ++ends[bucket_of(values[i]) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  Vector result(values.size());
  double* const first = result.data();
  for (Size i = 0; i < values.size(); ++i) first[ends[bucket_of(values[i])]++] = values[i];
  constexpr Index kCrowded = 16;
  for (std::size_t bucket = 0, from = 0; bucket < n; from = ends[bucket++]) {
    if (ends[bucket] - from > kCrowded) std::sort(first + from, first + ends[bucket]);
  }
  for (std::size_t i = 1; i < n; ++i) {
    const double value = first[i];
    std::size_t to = i;
    for (; to > 0 && first[to - 1] > value; --to) first[to] = first[to - 1];
    first[to] = value;
  }
  return result;
}

std::vector<Size> descending_order(const Vector& values) {
  std::vector<Size> order(static_cast<std::size_t>(values.size()));
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Size a, Size b) { return values[a] > values[b]; });
  return order;
}

}  // namespace bayesbiclust
