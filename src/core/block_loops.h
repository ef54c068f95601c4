// The kernels that weigh an item against the blocks of each cluster.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "core/exp_loops.h"
#include "core/lanes.h"

namespace bayesbiclust::loops {

// For the kWidth columns from `first`.
template <typename Lanes, std::size_t kWidth>
BAYESBICLUST_INLINE double multiply_columns(const RowFactors& factors, std::size_t first,
                                            double* product) {
  using Real = typename Lanes::Real;
  constexpr std::size_t kVectors = kWidth / Lanes::kCount;
  const double* const a = factors.a + first;
  const double* const b = factors.b + first;
  std::array<Real, kVectors> even;
  std::array<Real, kVectors> odd;
  std::array<Real, kVectors> first_row;
#pragma GCC unroll 8
  for (std::size_t v = 0; v < kVectors; ++v) {
    even[v] = odd[v] = Real{} + 1;
    Real loaded;
    std::memcpy(&loaded, b + v * Lanes::kCount, sizeof(Real));
    first_row[v] = loaded;
  }
  const auto multiply = [&](std::array<Real, kVectors> & products, const RowPair& pair,
                            std::uint32_t is_plain) __attribute__((always_inline)) {
    if (is_plain != 0) {
#pragma GCC unroll 8
      for (std::size_t v = 0; v < kVectors; ++v) {
        Real factor = first_row[v];
        add_from(factor, a + pair.first + v * Lanes::kCount);
        products[v] *= factor;
      }
      return;
    }
#pragma GCC unroll 8
    for (std::size_t v = 0; v < kVectors; ++v) {
      Real factor;
      std::memcpy(&factor, a + pair.first + v * Lanes::kCount, sizeof(Real));
      add_from(factor, b + pair.second + v * Lanes::kCount);
      products[v] *= factor;
    }
  };
  const RowPair* pairs = factors.pairs;
  std::uint32_t plain = factors.plain;
  for (std::size_t left = factors.n_pairs / 4; left > 0; --left, pairs += 4, plain >>= 4U) {
    multiply(even, pairs[0], plain & 1U);
    multiply(odd, pairs[1], plain & 2U);
    multiply(even, pairs[2], plain & 4U);
    multiply(odd, pairs[3], plain & 8U);
  }
  for (std::size_t left = factors.n_pairs % 4; left > 0; --left, ++pairs, plain >>= 1U) {
    multiply(even, *pairs, plain & 1U);
  }
  Quad<Lanes> sums;
  constexpr std::size_t kSums = sums.size();
#pragma GCC unroll 8
  for (std::size_t v = 0; v < kVectors; ++v) {
    const std::size_t at = first + v * Lanes::kCount;
    Real left;
    Real right;
    std::memcpy(&left, factors.scales[0] + at, sizeof(Real));
    std::memcpy(&right, factors.scales[1] + at, sizeof(Real));
    const Real result = (even[v] * odd[v]) * (left * right);
    std::memcpy(product + at, &result, sizeof(Real));
    sums[v % kSums] = v < kSums ? result : sums[v % kSums] + result;
  }
  return total_of<Lanes>(sums);
}

template <typename Lanes>
BAYESBICLUST_INLINE double multiply_rows(const RowFactors& factors, std::size_t width,
                                         double* product) {
  if (width <= 4) return multiply_columns<Lanes, 4>(factors, 0, product);
  double total = multiply_columns<Lanes, 8>(factors, 0, product);
  for (std::size_t first = 8; first < width; first += 8) {
    total += width - first <= 4 ? multiply_columns<Lanes, 4>(factors, first, product)
                                : multiply_columns<Lanes, 8>(factors, first, product);
  }
  return total;
}

template <typename Lanes, std::size_t kWidth>
BAYESBICLUST_INLINE void move_in_columns(double* a, const RowPair* pairs, std::size_t n,
                                         std::size_t from, std::size_t to) {
  using Real = typename Lanes::Real;
  constexpr std::size_t kVectors = kWidth / Lanes::kCount;
  static constexpr std::array<double, 16> kUnit{0, 0, 0, 0, 0, 0, 0, 0, 1};
  std::array<Real, kVectors> changes;
#pragma GCC unroll 8
  for (std::size_t v = 0; v < kVectors; ++v) {
    std::memcpy(&changes[v], &kUnit[8 - std::min(from, kWidth) + v * Lanes::kCount], sizeof(Real));
    changes[v] = -changes[v];
    add_from(changes[v], &kUnit[8 - std::min(to, kWidth) + v * Lanes::kCount]);
  }
#pragma GCC unroll 4
  for (std::size_t i = 0; i < n; ++i) {
    double* const row = a + pairs[i].first;
#pragma GCC unroll 8
    for (std::size_t v = 0; v < kVectors; ++v) {
      Real sum = changes[v];
      add_from(sum, row + v * Lanes::kCount);
      std::memcpy(row + v * Lanes::kCount, &sum, sizeof(Real));
    }
  }
}

template <typename Lanes>
BAYESBICLUST_INLINE void move_in_rows(double* a, const RowPair* pairs, std::size_t n,
                                      std::size_t width, std::size_t from, std::size_t to) {
  // A column before `first` wraps round to one far beyond it.
  for (std::size_t first = 0; first < width; first += 8) {
    if (width - first <= 4) {
      move_in_columns<Lanes, 4>(a + first, pairs, n, from - first, to - first);
    } else {
      move_in_columns<Lanes, 8>(a + first, pairs, n, from - first, to - first);
    }
  }
}

template <typename Lanes>
BAYESBICLUST_INLINE void normal_scores(const Matrix& table, std::size_t n_blocks, std::size_t width,
                                       const double* added, const double* signs,
                                       const NormalTerms& terms, double* scores) {
  using Real = typename Lanes::Real;
  // Short loops over a buffer overlap their steps better than one long loop does.
  constexpr std::size_t kBuffer = 32;
  std::array<Real, kBuffer> powers;
  std::array<Real, kBuffer> bases;
  for (std::size_t k = 0; k < width; k += Lanes::kCount) {
    Real sign;
    std::memcpy(&sign, signs + k, sizeof(Real));
    Real score{};
    for (std::size_t from = 0; from < n_blocks; from += kBuffer) {
      const std::size_t n = std::min(kBuffer, n_blocks - from);
      for (std::size_t b = 0; b < n; ++b) {
        const std::size_t row = 3 * (from + b);
        Real count = sign * added[row];
        Real sum = sign * added[row + 1] + terms.prior[1];
        Real squares = sign * added[row + 2] + terms.prior[2];
        add_from(count, table.row(row) + k);
        add_from(sum, table.row(row + 1) + k);
        add_from(squares, table.row(row + 2) + k);
        const Real weight = count + terms.prior[0];
        powers[b] = count + terms.df;
        bases[b] = squares * weight - sum * sum;
        at_least<Lanes>(bases[b], weight * terms.least_residual);
      }
      std::array<Real, kBuffer> ratios;
      for (std::size_t b = 0; b < n; ++b) Log::reduce<Lanes>(bases[b], ratios[b]);
      for (std::size_t b = 0; b < n; ++b) {
        Log::finish<Lanes>(bases[b], ratios[b]);
        score += powers[b] * bases[b];
      }
    }
    score *= -0.5;
    std::memcpy(scores + k, &score, sizeof(Real));
  }
}

}  // namespace bayesbiclust::loops
