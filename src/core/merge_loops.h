// The kernel of Ward's linkage.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <limits>

#include "core/lanes.h"

namespace bayesbiclust::loops {

template <typename Lanes>
BAYESBICLUST_INLINE std::size_t merge_costs(const MergeTable& clusters, std::size_t cluster,
                                            float* costs) {
  using Single = typename Lanes::Single;
  using Whole = typename Lanes::Whole;
  constexpr std::size_t kCount = 2 * Lanes::kCount;
  constexpr std::size_t kVectors = kMergeStep / kCount;
  const float* sizes = clusters.row(clusters.n_coordinates);
  const float own_size = sizes[cluster];
  const auto own = static_cast<std::int32_t>(cluster);
  const auto n = static_cast<std::int32_t>(clusters.n_clusters);
  Whole places{};
  for (std::size_t lane = 0; lane < kCount; ++lane) places[lane] = static_cast<std::int32_t>(lane);
  Single lowest = Single{} + std::numeric_limits<float>::infinity();
  Whole nearest = Whole{} + (own == 0 ? 1 : 0);
  for (std::size_t from = 0; from < clusters.n_clusters; from += kMergeStep) {
    std::array<Single, kVectors> squares{};
    const float* row = clusters.row(0);
    for (std::size_t c = 0; c < clusters.n_coordinates; ++c, row += clusters.width) {
#pragma GCC unroll 8
      for (std::size_t v = 0; v < kVectors; ++v) {
        Single difference;
        std::memcpy(&difference, row + from + v * kCount, sizeof(Single));
        difference -= row[cluster];
        squares[v] += difference * difference;
      }
    }
#pragma GCC unroll 8
    for (std::size_t v = 0; v < kVectors; ++v) {
      Single size;
      std::memcpy(&size, sizes + from + v * kCount, sizeof(Single));
      const Single cost = squares[v] * (own_size * size / (own_size + size));
      std::memcpy(costs + from + v * kCount, &cost, sizeof(Single));
      const Whole is_lower = (cost < lowest) & (places != own) & (places < n);
      lowest = is_lower ? cost : lowest;
      nearest = is_lower ? places : nearest;
      places += static_cast<std::int32_t>(kCount);
    }
  }
  // The bits of a cost are in its order, so those and the place make one key.
  const auto bits = reinterpret_cast<Whole>(lowest);
  std::uint64_t best = std::numeric_limits<std::uint64_t>::max();
#pragma GCC unroll 8
  for (std::size_t lane = 0; lane < kCount; ++lane) {
    best = std::min(best, static_cast<std::uint64_t>(bits[lane]) << 32U |
                              static_cast<std::uint32_t>(nearest[lane]));
  }
  return static_cast<std::uint32_t>(best);
}

}  // namespace bayesbiclust::loops
