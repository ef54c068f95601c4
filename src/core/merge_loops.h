// The kernel of Ward's linkage.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <limits>

#include "core/lanes.h"

namespace bayesbiclust::loops {

template <typename Lanes>
BAYESBICLUST_INLINE double merge_costs(const MergeTable& clusters, std::size_t cluster,
                                       double* costs) {
  using Real = typename Lanes::Real;
  constexpr std::size_t kVectors = kMergeStep / Lanes::kCount;
  constexpr double kNever = std::numeric_limits<double>::infinity();
  const Matrix& table = clusters.table;
  const std::size_t n_coordinates = table.rows() - 1;
  const double* sizes = table.row(n_coordinates);
  const double own_size = sizes[cluster];
  std::size_t end = 0;
  for (; end < clusters.n_clusters; end += kMergeStep) {
    std::array<Real, kVectors> squares{};
    for (std::size_t c = 0; c < n_coordinates; ++c) {
      const double* row = table.row(c);
#pragma GCC unroll 8
      for (std::size_t v = 0; v < kVectors; ++v) {
        Real difference;
        std::memcpy(&difference, row + end + v * Lanes::kCount, sizeof(Real));
        difference -= row[cluster];
        squares[v] += difference * difference;
      }
    }
#pragma GCC unroll 8
    for (std::size_t v = 0; v < kVectors; ++v) {
      Real size;
      std::memcpy(&size, sizes + end + v * Lanes::kCount, sizeof(Real));
      const Real cost = squares[v] * (own_size * size / (own_size + size));
      std::memcpy(costs + end + v * Lanes::kCount, &cost, sizeof(Real));
    }
  }
  std::fill(costs + clusters.n_clusters, costs + end, kNever);
  costs[cluster] = kNever;
  std::array<Real, kVectors> lowest;
  lowest.fill(Real{} + kNever);
  for (std::size_t from = 0; from < end; from += kMergeStep) {
#pragma GCC unroll 8
    for (std::size_t v = 0; v < kVectors; ++v) {
      Real cost;
      std::memcpy(&cost, costs + from + v * Lanes::kCount, sizeof(Real));
      at_most<Lanes>(lowest[v], cost);
    }
  }
#pragma GCC unroll 8
  for (std::size_t v = 1; v < kVectors; ++v) at_most<Lanes>(lowest[0], lowest[v]);
  double least = kNever;
  for (std::size_t lane = 0; lane < Lanes::kCount; ++lane)
    least = std::min(least, static_cast<double>(lowest[0][lane]));
  return least;
}

}  // namespace bayesbiclust::loops
