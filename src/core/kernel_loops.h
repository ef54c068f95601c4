// The bodies of the kernels, over a vector type of any width. For kernels.cpp alone, which inlines
// them into functions of each instruction set. Vectors are never passed by value, since the
// calling convention for them depends on that set.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

#include "core/kernels.h"

#define BAYESBICLUST_INLINE __attribute__((always_inline)) inline

namespace bayesbiclust::loops {

struct Lanes2 {
  static constexpr std::size_t kCount = 2;
  using Real = double __attribute__((vector_size(16)));
  using Bits = std::uint64_t __attribute__((vector_size(16)));
};

struct Lanes4 {
  static constexpr std::size_t kCount = 4;
  using Real = double __attribute__((vector_size(32)));
  using Bits = std::uint64_t __attribute__((vector_size(32)));
};

template <typename Real>
BAYESBICLUST_INLINE void add_from(Real& sum, const double* values) {
  Real loaded;
  std::memcpy(&loaded, values, sizeof(Real));
  sum += loaded;
}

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

template <typename Lanes>
BAYESBICLUST_INLINE void at_least(typename Lanes::Real& x, const typename Lanes::Real& floor) {
  using Real = typename Lanes::Real;
  using Bits = typename Lanes::Bits;
  const Bits low = reinterpret_cast<Bits>(x < floor);
  x = reinterpret_cast<Real>((reinterpret_cast<Bits>(x) & ~low) |
                             (reinterpret_cast<Bits>(floor) & low));
}

template <typename Lanes>
BAYESBICLUST_INLINE void at_most(typename Lanes::Real& x, const typename Lanes::Real& ceiling) {
  x = x < ceiling ? x : ceiling;
}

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

// Sums of every fourth term, whatever the vectors' width.
template <typename Lanes>
using Quad = std::array<typename Lanes::Real, kRowStep / Lanes::kCount>;

template <typename Lanes>
BAYESBICLUST_INLINE double total_of(const Quad<Lanes>& sums) {
  const auto at = [&](std::size_t c) __attribute__((always_inline)) {
    return sums[c / Lanes::kCount][c % Lanes::kCount];
  };
  return (at(0) + at(2)) + (at(1) + at(3));
}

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
