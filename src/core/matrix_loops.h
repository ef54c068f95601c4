// The kernels that multiply and invert dense matrices.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>

#include "core/lanes.h"

namespace bayesbiclust::loops {

template <typename Lanes>
BAYESBICLUST_INLINE void multiply_tile(const double* const* rows, std::size_t step, const double* b,
                                       std::size_t depth, double* tile) {
  using Real = typename Lanes::Real;
  // Two vectors a row fill the registers.
  for (std::size_t from = 0; from < kTileColumns; from += 2 * Lanes::kCount) {
    std::array<std::array<Real, 2>, kTileRows> sums{};
    for (std::size_t l = 0; l < depth; ++l) {
      Real left;
      Real right;
      std::memcpy(&left, b + l * kTileColumns + from, sizeof(Real));
      std::memcpy(&right, b + l * kTileColumns + from + Lanes::kCount, sizeof(Real));
#pragma GCC unroll 8
      for (std::size_t r = 0; r < kTileRows; ++r) {
        const double value = rows[r][l * step];
        sums[r][0] += value * left;
        sums[r][1] += value * right;
      }
    }
#pragma GCC unroll 8
    for (std::size_t r = 0; r < kTileRows; ++r) {
      const Real left = sums[r][0];
      const Real right = sums[r][1];
      std::memcpy(tile + r * kTileColumns + from, &left, sizeof(Real));
      std::memcpy(tile + r * kTileColumns + from + Lanes::kCount, &right, sizeof(Real));
    }
  }
}

// Sweeps the first `n_pivots` columns of a `panel`, which are the matrices' from `first` on. Other
// entries (i, j) still have to gain the products of row i of `factors` and row j of `columns`. All
// three are n x kPivots entries.
template <typename Lanes>
BAYESBICLUST_INLINE void sweep_panel(double* panel, std::size_t n, std::size_t first,
                                     std::size_t n_pivots, double* factors, double* columns) {
  using Real = typename Lanes::Real;
  const auto at = [](std::size_t i, std::size_t b) { return (i * kPivots + b) * kBatch; };
  for (std::size_t b = 0; b < n_pivots; ++b) {
    const std::size_t k = first + b;
    std::array<Real, kPivots> pivot_row;
#pragma GCC unroll 4
    for (std::size_t c = 0; c < kPivots; ++c) {
      Real entry;
      std::memcpy(&entry, panel + at(k, c), sizeof(Real));
      pivot_row[c] = entry;
    }
    Real inverse;
    std::memcpy(&inverse, panel + at(k, b), sizeof(Real));
    inverse = -1 / inverse;
    for (std::size_t i = 0; i < n; ++i) {
      Real factor;
      std::memcpy(&factor, panel + at(i, b), sizeof(Real));
      std::memcpy(columns + at(i, b), &factor, sizeof(Real));
      factor *= inverse;
      std::memcpy(factors + at(i, b), &factor, sizeof(Real));
#pragma GCC unroll 4
      for (std::size_t c = 0; c < kPivots; ++c) {
        Real sum = factor * pivot_row[c];
        add_from(sum, panel + at(i, c));
        std::memcpy(panel + at(i, c), &sum, sizeof(Real));
      }
      factor = -factor;
      std::memcpy(panel + at(i, b), &factor, sizeof(Real));
    }
#pragma GCC unroll 4
    for (std::size_t c = 0; c < kPivots; ++c) {
      const Real entry = c == b ? inverse : -inverse * pivot_row[c];
      std::memcpy(panel + at(k, c), &entry, sizeof(Real));
    }
  }
}

// Adds to each of the `length` entries of a row the product of its `factors` and a row of
// `columns`.
template <typename Lanes>
BAYESBICLUST_INLINE void catch_up_row(double* row, std::size_t length, const double* factors,
                                      const double* columns) {
  using Real = typename Lanes::Real;
  std::array<Real, kPivots> own;
#pragma GCC unroll 4
  for (std::size_t b = 0; b < kPivots; ++b) {
    Real factor;
    std::memcpy(&factor, factors + b * kBatch, sizeof(Real));
    own[b] = factor;
  }
  for (std::size_t j = 0; j < length; ++j) {
    Real sum;
    std::memcpy(&sum, row + j * kBatch, sizeof(Real));
#pragma GCC unroll 4
    for (std::size_t b = 0; b < kPivots; ++b) {
      Real entry;
      std::memcpy(&entry, columns + (j * kPivots + b) * kBatch, sizeof(Real));
      sum += own[b] * entry;
    }
    std::memcpy(row + j * kBatch, &sum, sizeof(Real));
  }
}

// The sweep operator (Goodnight 1979), which ends at minus the inverse. Each lane is a matrix.
template <typename Lanes>
BAYESBICLUST_INLINE void invert(double* entries, std::size_t n, double* work) {
  constexpr std::size_t kBytes = sizeof(typename Lanes::Real);
  constexpr std::size_t kPanelRow = kPivots * kBatch;
  double* const factors = work + n * kPanelRow;
  double* const columns = factors + n * kPanelRow;
  for (std::size_t lane = 0; lane < kBatch; lane += Lanes::kCount) {
    const auto at = [&](std::size_t i, std::size_t j) {
      return entries + lane + kBatch * (i < j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j);
    };
    for (std::size_t first = 0; first < n; first += kPivots) {
      const std::size_t n_pivots = std::min(kPivots, n - first);
      if (n_pivots < kPivots) std::fill_n(work, kInvertWork * n * kBatch, 0.0);
      for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t b = 0; b < n_pivots; ++b) {
          std::memcpy(work + i * kPanelRow + b * kBatch, at(i, first + b), kBytes);
        }
      }
      sweep_panel<Lanes>(work, n, first, n_pivots, factors, columns);
      for (std::size_t i = 0; i < n; ++i) {
        const bool is_pivot = i >= first && i < first + n_pivots;
        if (!is_pivot) catch_up_row<Lanes>(at(i, 0), i + 1, factors + i * kPanelRow, columns);
        for (std::size_t b = 0; b < n_pivots; ++b) {
          std::memcpy(at(i, first + b), work + i * kPanelRow + b * kBatch, kBytes);
        }
      }
    }
  }
  for (std::size_t e = 0; e < kBatch * n * (n + 1) / 2; ++e) entries[e] = -entries[e];
}

}  // namespace bayesbiclust::loops
