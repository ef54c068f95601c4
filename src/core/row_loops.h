// The kernels that add up chosen rows of a table, or add to them.
#pragma once

#include <array>
#include <cstring>

#include "core/lanes.h"

namespace bayesbiclust::loops {

// Sums kWidth columns. Even and odd rows go to separate sums, to overlap the additions.
template <typename Lanes, std::size_t kWidth>
BAYESBICLUST_INLINE void sum_columns(const double* table, std::size_t stride, IndexSpan rows,
                                     double* sum) {
  constexpr std::size_t kVectors = kWidth / Lanes::kCount;
  std::array<typename Lanes::Real, kVectors> even{};
  std::array<typename Lanes::Real, kVectors> odd{};
  std::size_t i = 0;
  for (; i + 2 <= rows.size; i += 2) {
    const double* first = table + rows.data[i] * stride;
    const double* second = table + rows.data[i + 1] * stride;
#pragma GCC unroll 8
    for (std::size_t v = 0; v < kVectors; ++v) {
      add_from(even[v], first + v * Lanes::kCount);
      add_from(odd[v], second + v * Lanes::kCount);
    }
  }
#pragma GCC unroll 8
  for (std::size_t v = 0; v < kVectors; ++v) {
    typename Lanes::Real total = even[v] + odd[v];
    if (i < rows.size) add_from(total, table + rows.data[i] * stride + v * Lanes::kCount);
    std::memcpy(sum + v * Lanes::kCount, &total, sizeof(total));
  }
}

template <typename Lanes>
BAYESBICLUST_INLINE void sum_rows(const Matrix& table, IndexSpan rows, double* sum) {
  const std::size_t width = table.cols();
  for (std::size_t from = 0; from < width; from += 12) {
    const double* columns = table.row(0) + from;
    if (width - from == 4) {
      sum_columns<Lanes, 4>(columns, width, rows, sum + from);
    } else if (width - from == 8) {
      sum_columns<Lanes, 8>(columns, width, rows, sum + from);
    } else {
      sum_columns<Lanes, 12>(columns, width, rows, sum + from);
    }
  }
}

template <typename Lanes>
BAYESBICLUST_INLINE void add(double* sums, const double* values, std::size_t n) {
  std::size_t i = 0;
  for (; i + Lanes::kCount <= n; i += Lanes::kCount) {
    typename Lanes::Real sum;
    std::memcpy(&sum, values + i, sizeof(sum));
    add_from(sum, sums + i);
    std::memcpy(sums + i, &sum, sizeof(sum));
  }
  for (; i < n; ++i) sums[i] += values[i];
}

template <typename Lanes>
BAYESBICLUST_INLINE void add_to_rows(Matrix& table, IndexSpan rows, const double* values) {
  const std::size_t width = table.cols() / kRowStep * kRowStep;  // tells the compiler: no remainder
  double* const first = table.row(0);
  for (const Index i : rows) add<Lanes>(first + i * width, values, width);
}

template <typename Lanes, std::size_t kWidth>
BAYESBICLUST_INLINE void weigh_columns(const double* table, std::size_t stride, SparseLine line,
                                       double* sum) {
  using Real = typename Lanes::Real;
  constexpr std::size_t kVectors = kWidth / Lanes::kCount;
  std::array<Real, kVectors> sums{};
  for (std::size_t i = 0; i < line.size; ++i) {
    const double* row = table + static_cast<std::size_t>(line.places[i] - line.first) * stride;
#pragma GCC unroll 16
    for (std::size_t v = 0; v < kVectors; ++v) {
      Real loaded;
      std::memcpy(&loaded, row + v * Lanes::kCount, sizeof(Real));
      sums[v] += line.values[i] * loaded;
    }
  }
#pragma GCC unroll 16
  for (std::size_t v = 0; v < kVectors; ++v) {
    const Real total = sums[v];
    std::memcpy(sum + v * Lanes::kCount, &total, sizeof(Real));
  }
}

template <typename Lanes>
BAYESBICLUST_INLINE void weigh_rows(const Matrix& table, SparseLine line, double* sum) {
  const std::size_t width = table.cols();
  for (std::size_t from = 0; from < width; from += 16) {
    const double* columns = table.row(0) + from;
    if (width - from == 4) {
      weigh_columns<Lanes, 4>(columns, width, line, sum + from);
    } else if (width - from == 8) {
      weigh_columns<Lanes, 8>(columns, width, line, sum + from);
    } else if (width - from == 12) {
      weigh_columns<Lanes, 12>(columns, width, line, sum + from);
    } else {
      weigh_columns<Lanes, 16>(columns, width, line, sum + from);
    }
  }
}

template <typename Lanes, std::size_t kWidth>
BAYESBICLUST_INLINE void spread_columns(double* table, std::size_t stride, SparseLine line,
                                        const double* row) {
  using Real = typename Lanes::Real;
  constexpr std::size_t kVectors = kWidth / Lanes::kCount;
  std::array<Real, kVectors> factors{};
#pragma GCC unroll 16
  for (std::size_t v = 0; v < kVectors; ++v) add_from(factors[v], row + v * Lanes::kCount);
  for (std::size_t i = 0; i < line.size; ++i) {
    double* sums = table + static_cast<std::size_t>(line.places[i] - line.first) * stride;
    const double value = line.values[i];
#pragma GCC unroll 16
    for (std::size_t v = 0; v < kVectors; ++v) {
      Real sum = value * factors[v];
      add_from(sum, sums + v * Lanes::kCount);
      std::memcpy(sums + v * Lanes::kCount, &sum, sizeof(Real));
    }
  }
}

template <typename Lanes>
BAYESBICLUST_INLINE void spread_row(Matrix& table, SparseLine line, const double* row) {
  const std::size_t width = table.cols();
  std::size_t from = 0;
  for (; from + 16 <= width; from += 16)
    spread_columns<Lanes, 16>(table.row(0) + from, width, line, row + from);
  for (; from < width; from += kRowStep)
    spread_columns<Lanes, kRowStep>(table.row(0) + from, width, line, row + from);
}

}  // namespace bayesbiclust::loops
