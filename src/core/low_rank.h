// A matrix as scores x loadings', and the truncated SVD of the data less such a matrix.
#pragma once

#include <array>

#include "core/dense.h"
#include "core/lines.h"
#include "core/numeric_data.h"
#include "core/random.h"

namespace bayesbiclust {

// By axis: the scores, samples x K, and the loadings, features x K.
using Factors = std::array<Dense, 2>;

inline Factors joined(const Factors& a, const Factors& b) {
  return {side_by_side(a[kSamples], b[kSamples]), side_by_side(a[kFeatures], b[kFeatures])};
}

// NumericData::times() for the data less `known`.
inline Dense residual_times(const NumericData& data, const Factors& known, Axis axis,
                            const Dense& by, const Workers& workers) {
  return data.times(axis, by, workers) -
         product(known[axis], cross(known[other(axis)], by, workers), workers);
}

// Each item's sum of squares of the data less `known`.
Vector residual_squares(const NumericData& data, const Factors& known, Axis axis,
                        const Workers& workers);

// It goes on from where it was, as the data change a little.
class TruncatedSvd {
 public:
  explicit TruncatedSvd(Size n_samples) : left_(n_samples, 0) {}

  // `width` is at most the number of samples, and never falls.
  void iterate(const NumericData& data, const Factors& known, Size width, Random& random,
               const Workers& workers);

  const Vector& values() const { return values_; }

  // The first `rank` terms, with each singular value shared evenly between the sides.
  Factors factors(Size rank) const;

 private:
  Dense left_;
  Dense right_;  // times the singular values
  Vector values_;
};

// The largest singular value that unit noise gives, but for about one matrix in a hundred
// (Johnstone 2001).
double noise_edge(Size n_samples, Size n_features);

}  // namespace bayesbiclust
