// A logarithm of counts whose mean does not depend on the depth.
//
// Thinning a count to a common depth would make samples alike, but add noise. The expected value
// after thinning has the same mean and none of that noise. For the harmonic number, which grows as
// a logarithm does, it is the sum over k = 1, ..., count of (1 - (1 - share)^k) / k.
#pragma once

#include <algorithm>
#include <cmath>

namespace bayesbiclust::space {

// The sum of 1 / k up to a `count` of 8 or more, to 8 digits.
inline double large_harmonic(double count) {
  constexpr double kEuler = 0.57721566490153286;
  const double inverse = 1 / (count * count);
  return std::log(count) + kEuler + 0.5 / count - inverse * (1.0 / 12 - inverse / 120);
}

// Between whole counts it is a straight line. A `share` above 1 multiplies the count instead.
inline double thinned_harmonic(double count, double share) {
  // From this expected count on, thinning leaves none less than once in 3,000 times.
  constexpr double kDeep = 8;
  // Beyond this many terms, a count's reads are taken in bundles, each with their joint chance.
  constexpr double kMostTerms = 256;
  if (share > 1) {
    count *= share;
    share = 1;
  }
  if (count * share >= kDeep) return large_harmonic(count) + std::log(share);
  if (count > kMostTerms) {
    share *= count / kMostTerms;
    count = kMostTerms;
  }
  double sum = 0;
  double none_kept = 1;
  for (int k = 1; k < count + 1; ++k) {
    none_kept *= 1 - share;
    sum += std::min(count + 1 - k, 1.0) * (1 - none_kept) / k;
  }
  return sum;
}

}  // namespace bayesbiclust::space
