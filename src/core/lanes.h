// What the bodies of the kernels share. Those are in the *_loops.h files, over a vector type of any
// width, and are for kernels.cpp alone, which inlines them into functions of each instruction set.
// Vectors are never passed by value, since the calling convention for them depends on that set.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>

#include "core/kernels.h"

#define BAYESBICLUST_INLINE __attribute__((always_inline)) inline

namespace bayesbiclust::loops {

struct Lanes2 {
  static constexpr std::size_t kCount = 2;
  using Real = double __attribute__((vector_size(16)));
  using Bits = std::uint64_t __attribute__((vector_size(16)));
  using Single = float __attribute__((vector_size(16)));
  using Whole = std::int32_t __attribute__((vector_size(16)));
};

struct Lanes4 {
  static constexpr std::size_t kCount = 4;
  using Real = double __attribute__((vector_size(32)));
  using Bits = std::uint64_t __attribute__((vector_size(32)));
  using Single = float __attribute__((vector_size(32)));
  using Whole = std::int32_t __attribute__((vector_size(32)));
};

template <typename Real>
BAYESBICLUST_INLINE void add_from(Real& sum, const double* values) {
  Real loaded;
  std::memcpy(&loaded, values, sizeof(Real));
  sum += loaded;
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

}  // namespace bayesbiclust::loops
