// The kernels that multiply a tile of a sparse matrix in single precision.
#pragma once

#include <array>
#include <cstring>

#include "core/lanes.h"

namespace bayesbiclust::loops {

template <typename Lanes>
using SingleRow = std::array<typename Lanes::Single, kSingleWidth / (2 * Lanes::kCount)>;

// sums += value * row.
template <typename Lanes>
BAYESBICLUST_INLINE void add_single_row(SingleRow<Lanes>& sums, float value, const float* row) {
#pragma GCC unroll 4
  for (std::size_t v = 0; v < sums.size(); ++v) {
    typename Lanes::Single entries;
    std::memcpy(&entries, row + v * 2 * Lanes::kCount, sizeof entries);
    sums[v] += value * entries;
  }
}

template <typename Lanes>
BAYESBICLUST_INLINE void spread_tile(SingleTile tile, const float* by, float* rows) {
  using Single = typename Lanes::Single;
  for (std::size_t j = 0; j < tile.n_columns; ++j, by += kSingleWidth) {
    SingleRow<Lanes> factors{};
    add_single_row<Lanes>(factors, 1, by);
    const std::size_t end = tile.starts[j + 1];
    for (std::size_t at = tile.starts[j]; at < end; ++at) {
      float* const row = rows + tile.rows[at] * kSingleWidth;
      const float value = tile.values[at];
#pragma GCC unroll 4
      for (std::size_t v = 0; v < factors.size(); ++v) {
        Single sum;
        std::memcpy(&sum, row + v * 2 * Lanes::kCount, sizeof sum);
        sum += value * factors[v];
        std::memcpy(row + v * 2 * Lanes::kCount, &sum, sizeof sum);
      }
    }
  }
}

// Two sums take turns, so that neither waits for its last addition.
template <typename Lanes>
BAYESBICLUST_INLINE void gather_tile(SingleTile tile, const float* rows, float* sums) {
  for (std::size_t j = 0; j < tile.n_columns; ++j, sums += kSingleWidth) {
    SingleRow<Lanes> even{};
    SingleRow<Lanes> odd{};
    const std::size_t end = tile.starts[j + 1];
    std::size_t at = tile.starts[j];
    for (; at + 1 < end; at += 2) {
      add_single_row<Lanes>(even, tile.values[at], rows + tile.rows[at] * kSingleWidth);
      add_single_row<Lanes>(odd, tile.values[at + 1], rows + tile.rows[at + 1] * kSingleWidth);
    }
    if (at < end) add_single_row<Lanes>(even, tile.values[at], rows + tile.rows[at] * kSingleWidth);
    add_single_row<Lanes>(odd, 1, sums);
#pragma GCC unroll 4
    for (std::size_t v = 0; v < even.size(); ++v) {
      const typename Lanes::Single total = even[v] + odd[v];
      std::memcpy(sums + v * 2 * Lanes::kCount, &total, sizeof total);
    }
  }
}

}  // namespace bayesbiclust::loops
