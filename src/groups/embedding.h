// The leading principal components of the samples, without each sample's own noise.
//
// A sample's noise, however heavy its tails, lands on the diagonal of the samples' Gram matrix, and
// there makes a component that holds that sample alone. With the diagonal deleted (Cai, Li, Chi,
// Poor and Chen 2021), a sample's score rests on the loadings of the others.
#pragma once

#include "core/dense.h"
#include "core/numeric_data.h"
#include "core/random.h"

namespace bayesbiclust::groups {

struct Embedding {
  Dense scores;    // samples x components, with the eigenvalues as their sums of squares
  Dense loadings;  // features x components: a new sample, less the mean, times these is its scores
  Vector lengths;  // each sample's squared distance from the mean
  double edge;     // the largest eigenvalue that the noise would give
};

// Up to `most` components with a positive eigenvalue. Without `deletes_diagonal` they are the
// ordinary ones.
Embedding embed(const NumericData& data, Size most, bool deletes_diagonal, Random& random,
                const Workers& workers);

// The rows less their mean, on their own principal axes. Those without variance are left out.
struct Axes {
  Dense scores;
  Dense rotation;
};
Axes principal_axes(const Dense& points);

}  // namespace bayesbiclust::groups
