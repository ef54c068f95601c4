// The kernels of log and exp, and of the weights of two options.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "core/lanes.h"

namespace bayesbiclust::loops {

// log 2 in two parts, the first short enough that its product with an exponent is exact.
constexpr double kLog2High = 0x1.62e42feep-1;
constexpr double kLog2Low = 0x1.a39ef35793c76p-33;

// With x = 2^e m and m near 1, log x = e log 2 + 2 artanh((m - 1) / (m + 1)), by its series.
struct Log {
  template <typename Lanes>
  static BAYESBICLUST_INLINE void apply(typename Lanes::Real& x) {
    typename Lanes::Real s;
    reduce<Lanes>(x, s);
    finish<Lanes>(x, s);
  }

  // x becomes e, and s the argument of artanh.
  template <typename Lanes>
  static BAYESBICLUST_INLINE void reduce(typename Lanes::Real& x, typename Lanes::Real& s) {
    using Real = typename Lanes::Real;
    using Bits = typename Lanes::Bits;
    constexpr std::uint64_t kOne = 0x3ff0000000000000U;
    constexpr std::uint64_t kRootHalf = 0x3fe6a09e667f3bcdU;
    constexpr std::uint64_t kMantissa = 0x000fffffffffffffU;
    constexpr std::uint64_t kTwoTo52 = 0x4330000000000000U;
    const Bits shifted = reinterpret_cast<Bits>(x) + (kOne - kRootHalf);
    x = reinterpret_cast<Real>((shifted >> 52U) | kTwoTo52) - (0x1p52 + 1023);
    const Real m = reinterpret_cast<Real>((shifted & kMantissa) + kRootHalf);
    s = (m - 1) / (m + 1);
  }

  template <typename Lanes>
  static BAYESBICLUST_INLINE void finish(typename Lanes::Real& e, const typename Lanes::Real& s) {
    using Real = typename Lanes::Real;
    const Real z = s * s;
    const Real z2 = z * z;
    const Real z4 = z2 * z2;
    const Real series = (2 + z * (2.0 / 3)) + z2 * (2.0 / 5 + z * (2.0 / 7)) +
                        z4 * ((2.0 / 9 + z * (2.0 / 11)) + z2 * (2.0 / 13 + z * (2.0 / 15)) +
                              z4 * (2.0 / 17 + z * (2.0 / 19)));
    e = e * kLog2High + (s * series + e * kLog2Low);
  }
};

// With x = e log 2 + r and r near 0, exp x = 2^e exp r, by its series.
struct Exp {
  template <typename Lanes>
  static BAYESBICLUST_INLINE void apply(typename Lanes::Real& x) {
    using Real = typename Lanes::Real;
    using Bits = typename Lanes::Bits;
    constexpr double kRounder = 0x1.8p52;  // adding it leaves a whole number in the low bits
    at_least<Lanes>(x, Real{} + kExpFloor);
    const Real rounded = x * (1 / (kLog2High + kLog2Low)) + kRounder;
    const Real e = rounded - kRounder;
    const Real r = (x - e * kLog2High) - e * kLog2Low;
    const Real r2 = r * r;
    const Real r4 = r2 * r2;
    const Real tail = (1.0 / 40320 + r * (1.0 / 362880)) +
                      r2 * (1.0 / 3628800 + r * (1.0 / 39916800)) + r4 * (1.0 / 479001600);
    const Real middle = (1.0 / 24 + r * (1.0 / 120)) + r2 * (1.0 / 720 + r * (1.0 / 5040));
    const Real series = 1 + (r + r2 * (0.5 + r * (1.0 / 6)) + r4 * (middle + r4 * tail));
    x = series * reinterpret_cast<Real>((reinterpret_cast<Bits>(rounded) + 1023U) << 52U);
  }
};

// One vector of weigh_pairs(). The total weights are e^`logs` times `factors`.
template <typename Lanes>
BAYESBICLUST_INLINE void weigh_lanes(const double* log_first, const double* log_second,
                                     double* first, double* second, typename Lanes::Real& logs,
                                     typename Lanes::Real& factors) {
  using Real = typename Lanes::Real;
  Real a;
  Real b;
  std::memcpy(&a, log_first, sizeof(Real));
  std::memcpy(&b, log_second, sizeof(Real));
  const Real high = a > b ? a : b;
  Real ratio = (a > b ? b : a) - high;
  Exp::apply<Lanes>(ratio);
  const Real larger = 1 / (1 + ratio);
  const Real smaller = ratio * larger;
  const Real of_first = a > b ? larger : smaller;
  const Real of_second = a > b ? smaller : larger;
  std::memcpy(first, &of_first, sizeof(Real));
  std::memcpy(second, &of_second, sizeof(Real));
  logs += high;
  factors *= 1 + ratio;
}

template <typename Lanes>
BAYESBICLUST_INLINE double weigh_pairs(const double* log_first, const double* log_second,
                                       std::size_t n, double* first, double* second) {
  using Real = typename Lanes::Real;
  constexpr std::size_t kVectors = kRowStep / Lanes::kCount;
  constexpr std::size_t kRun = 1000;  // a product of so many factors below 2 is finite
  double total = 0;
  for (std::size_t from = 0; from < n; from += kRun) {
    std::array<Real, kVectors> logs{};
    std::array<Real, kVectors> factors;
    factors.fill(Real{} + 1);
    const auto step = [&](const double* a, const double* b, double* of_a, double* of_b)
        __attribute__((always_inline)) {
#pragma GCC unroll 2
      for (std::size_t v = 0; v < kVectors; ++v) {
        const std::size_t at = v * Lanes::kCount;
        weigh_lanes<Lanes>(a + at, b + at, of_a + at, of_b + at, logs[v], factors[v]);
      }
    };
    const std::size_t end = std::min(n, from + kRun);
    std::size_t i = from;
    for (; i + kRowStep <= end; i += kRowStep) {
      step(log_first + i, log_second + i, first + i, second + i);
    }
    if (i < end) {  // the spare lanes have a total weight of 1
      std::array<double, kRowStep> a{};
      std::array<double, kRowStep> b{};
      b.fill(kExpFloor);
      std::copy(log_first + i, log_first + end, a.begin());
      std::copy(log_second + i, log_second + end, b.begin());
      step(a.data(), b.data(), a.data(), b.data());
      std::copy_n(a.begin(), end - i, first + i);
      std::copy_n(b.begin(), end - i, second + i);
    }
    double product = 1;
    for (std::size_t lane = 0; lane < kRowStep; ++lane) {
      total += logs[lane / Lanes::kCount][lane % Lanes::kCount];
      product *= factors[lane / Lanes::kCount][lane % Lanes::kCount];
    }
    total += std::log(product);
  }
  return total;
}

template <typename Lanes, typename Function>
BAYESBICLUST_INLINE void transform(double* values, std::size_t n) {
  typename Lanes::Real x;
  std::size_t i = 0;
  for (; i + Lanes::kCount <= n; i += Lanes::kCount) {
    std::memcpy(&x, values + i, sizeof(x));
    Function::template apply<Lanes>(x);
    std::memcpy(values + i, &x, sizeof(x));
  }
  for (; i < n; ++i) {
    x = typename Lanes::Real{} + values[i];
    Function::template apply<Lanes>(x);
    values[i] = x[0];
  }
}

}  // namespace bayesbiclust::loops
