// The kernels that run along one sample's or feature's cells.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "core/exp_loops.h"
#include "core/lanes.h"

namespace bayesbiclust::loops {

template <typename Lanes, std::size_t kRows>
BAYESBICLUST_INLINE void dot_some_rows(const double* values, const double* rows, std::size_t stride,
                                       std::size_t n, double* dots) {
  using Real = typename Lanes::Real;
  std::array<Quad<Lanes>, kRows> sums{};
  std::size_t i = 0;
  for (; i + kRowStep <= n; i += kRowStep) {
#pragma GCC unroll 2
    for (std::size_t v = 0; v < kRowStep / Lanes::kCount; ++v) {
      Real value;
      std::memcpy(&value, values + i + v * Lanes::kCount, sizeof(Real));
#pragma GCC unroll 4
      for (std::size_t r = 0; r < kRows; ++r) {
        Real entry;
        std::memcpy(&entry, rows + r * stride + i + v * Lanes::kCount, sizeof(Real));
        sums[r][v] += value * entry;
      }
    }
  }
#pragma GCC unroll 4
  for (std::size_t r = 0; r < kRows; ++r) {
    double total = total_of<Lanes>(sums[r]);
    for (std::size_t at = i; at < n; ++at) total += values[at] * rows[r * stride + at];
    dots[r] += total;
  }
}

template <typename Lanes>
BAYESBICLUST_INLINE void dot_rows(const double* values, const LongRows& rows, double* dots) {
  const auto [first, stride, n_rows, n] = rows;
  std::size_t r = 0;
  for (; r + 4 <= n_rows; r += 4) {
    dot_some_rows<Lanes, 4>(values, first + r * stride, stride, n, dots + r);
  }
  if (n_rows - r == 3) dot_some_rows<Lanes, 3>(values, first + r * stride, stride, n, dots + r);
  if (n_rows - r == 2) dot_some_rows<Lanes, 2>(values, first + r * stride, stride, n, dots + r);
  if (n_rows - r == 1) dot_some_rows<Lanes, 1>(values, first + r * stride, stride, n, dots + r);
}

template <typename Lanes, std::size_t kRows>
BAYESBICLUST_INLINE void add_some_rows(const std::array<double, 4> multiples,
                                       const std::array<const double*, 4> rows, std::size_t n,
                                       double* sum) {
  using Real = typename Lanes::Real;
  std::size_t i = 0;
  for (; i + Lanes::kCount <= n; i += Lanes::kCount) {
    Real total;
    std::memcpy(&total, sum + i, sizeof(Real));
#pragma GCC unroll 4
    for (std::size_t r = 0; r < kRows; ++r) {
      Real entry;
      std::memcpy(&entry, rows[r] + i, sizeof(Real));
      total += multiples[r] * entry;
    }
    std::memcpy(sum + i, &total, sizeof(Real));
  }
  for (; i < n; ++i) {
#pragma GCC unroll 4
    for (std::size_t r = 0; r < kRows; ++r) sum[i] += multiples[r] * rows[r][i];
  }
}

template <typename Lanes>
BAYESBICLUST_INLINE void add_multiples(const double* multiples, const LongRows& rows, double* sum) {
  std::array<double, 4> values{};
  std::array<const double*, 4> starts{};
  std::size_t held = 0;
  for (std::size_t r = 0; r < rows.n_rows; ++r) {
    if (multiples[r] == 0) continue;
    values[held] = multiples[r];
    starts[held++] = rows.first + r * rows.stride;
    if (held < 4) continue;
    add_some_rows<Lanes, 4>(values, starts, rows.length, sum);
    held = 0;
  }
  if (held == 3) add_some_rows<Lanes, 3>(values, starts, rows.length, sum);
  if (held == 2) add_some_rows<Lanes, 2>(values, starts, rows.length, sum);
  if (held == 1) add_some_rows<Lanes, 1>(values, starts, rows.length, sum);
}

template <typename Lanes>
BAYESBICLUST_INLINE std::array<double, 2> regress(const double* weights, const double* regressor,
                                                  const double* response, std::size_t n) {
  using Real = typename Lanes::Real;
  Quad<Lanes> squares{};
  Quad<Lanes> products{};
  std::size_t i = 0;
  for (; i + kRowStep <= n; i += kRowStep) {
#pragma GCC unroll 2
    for (std::size_t v = 0; v < kRowStep / Lanes::kCount; ++v) {
      Real weighted;
      Real x;
      Real y;
      std::memcpy(&weighted, weights + i + v * Lanes::kCount, sizeof(Real));
      std::memcpy(&x, regressor + i + v * Lanes::kCount, sizeof(Real));
      std::memcpy(&y, response + i + v * Lanes::kCount, sizeof(Real));
      weighted *= x;
      squares[v] += weighted * x;
      products[v] += weighted * y;
    }
  }
  std::array<double, 2> sums{total_of<Lanes>(squares), total_of<Lanes>(products)};
  for (; i < n; ++i) {
    sums[0] += weights[i] * regressor[i] * regressor[i];
    sums[1] += weights[i] * regressor[i] * response[i];
  }
  return sums;
}

// Cells i to i + Lanes::kCount, whose e^-|logit| are `odds` and log(1 + odds) are `logs`.
template <typename Lanes>
BAYESBICLUST_INLINE void binomial_terms(const BinomialCells& cells, std::size_t i,
                                        const double* all_odds, const double* all_logs,
                                        typename Lanes::Real& sum) {
  using Real = typename Lanes::Real;
  using Bits = typename Lanes::Bits;
  Real logits;
  Real counts;
  Real trials;
  Real odds;
  Real logs;
  std::memcpy(&logits, cells.logits + i, sizeof(Real));
  std::memcpy(&counts, cells.counts + i, sizeof(Real));
  std::memcpy(&trials, cells.trials + i, sizeof(Real));
  std::memcpy(&odds, all_odds, sizeof(Real));
  std::memcpy(&logs, all_logs, sizeof(Real));
  const Real larger = 1 / (1 + odds);  // of the two chances
  const Real smaller = odds * larger;
  logs += (odds - ((1 + odds) - 1)) * larger;  // what 1 + odds has rounded away
  const Bits is_rare = reinterpret_cast<Bits>(logits < 0);
  const Real chances = reinterpret_cast<Real>((reinterpret_cast<Bits>(smaller) & is_rare) |
                                              (reinterpret_cast<Bits>(larger) & ~is_rare));
  // The successes pay for a negative logit, and the failures for a positive one.
  const Real paying = counts - reinterpret_cast<Real>(reinterpret_cast<Bits>(trials) & ~is_rare);
  sum += paying * logits - trials * logs;
  const Real gradients = counts - trials * chances;
  const Real curvatures = trials * smaller * larger;
  std::memcpy(cells.gradients + i, &gradients, sizeof(Real));
  std::memcpy(cells.curvatures + i, &curvatures, sizeof(Real));
}

template <typename Lanes>
BAYESBICLUST_INLINE double binomial(const BinomialCells& cells, std::size_t n) {
  using Real = typename Lanes::Real;
  using Bits = typename Lanes::Bits;
  constexpr std::uint64_t kSign = 0x8000000000000000U;
  // Short loops over a buffer overlap their steps better than one long loop does.
  constexpr std::size_t kBuffer = 128;
  std::array<double, kBuffer> odds;
  std::array<double, kBuffer> logs;
  Quad<Lanes> sums{};
  for (std::size_t from = 0; from < n; from += kBuffer) {
    const std::size_t length = std::min(kBuffer, n - from);
    for (std::size_t i = 0; i < length; i += Lanes::kCount) {
      Real x;
      std::memcpy(&x, cells.logits + from + i, sizeof(Real));
      x = reinterpret_cast<Real>(reinterpret_cast<Bits>(x) | kSign);
      Exp::apply<Lanes>(x);
      std::memcpy(&odds[i], &x, sizeof(Real));
    }
    for (std::size_t i = 0; i < length; i += Lanes::kCount) {
      Real x = Real{} + 1;
      add_from(x, &odds[i]);
      Log::apply<Lanes>(x);
      std::memcpy(&logs[i], &x, sizeof(Real));
    }
    for (std::size_t i = 0; i < length; i += kRowStep) {
#pragma GCC unroll 2
      for (std::size_t v = 0; v < sums.size(); ++v) {
        const std::size_t at = i + v * Lanes::kCount;
        binomial_terms<Lanes>(cells, from + at, &odds[at], &logs[at], sums[v]);
      }
    }
  }
  return total_of<Lanes>(sums);
}

}  // namespace bayesbiclust::loops
