// One generalized linear model for each feature, all with the same design.
#pragma once

#include "core/dense.h"

namespace bayesbiclust {

enum class Link { kIdentity, kLog, kLogit };

// Features x coefficients, by Newton's method with the penalty ridges . coefficients^2 / 2.
// `sums` and `sizes` are features x rows of the `design`: a sum's expectation is its size times the
// inverse link. The design should be mostly zeros, and the iterations begin at `start`.
Dense regress(const Dense& sums, const Dense& sizes, const Dense& design, const Vector& ridges,
              Link link, Dense start, const Workers& workers);

}  // namespace bayesbiclust
