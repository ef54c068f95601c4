// The leading principal components of the samples, without each sample's own noise.
//
// A sample's noise, however heavy its tails, lands on the diagonal of the samples' Gram matrix, and
// there makes a component that holds that sample alone. With the diagonal deleted (Cai, Li, Chi,
// Poor and Chen 2021), a sample's score rests on the loadings of the others. Among very many
// samples it is a feature's own noise that makes such a component, and crowds out a rare group's.
// There the diagonal of the features' Gram matrix is deleted instead.
#pragma once

#include <functional>

#include "core/axis.h"
#include "core/dense.h"
#include "core/random.h"

namespace bayesbiclust::space {

// Data whose features have the mean 0.
struct CentredData {
  std::function<Dense(Axis, const Dense&)> times;  // a product with a row for each item of the axis
  Axis side;                                       // whose Gram matrix is taken
  const Vector& squares;                           // that matrix's diagonal
  double precision;                                // of the products
};

struct Embedding {
  Dense scores;     // samples x components, and none from the features' side
  Dense loadings;   // features x components: a new sample, less the mean, times these is its scores
  Vector values;    // the eigenvalues
  double edge = 0;  // the largest eigenvalue that the noise would give
  bool has_converged = true;
};

// Up to `most` components with a positive eigenvalue. Without `deletes_diagonal` they are the
// ordinary ones, and have no edge.
Embedding embed(const CentredData& data, Size most, bool deletes_diagonal, Random& random,
                const Workers& workers);

// The rows less their mean, on their own principal axes. Those without variance are left out.
struct Axes {
  Dense scores;
  Dense rotation;
};
Axes principal_axes(const Dense& points);

}  // namespace bayesbiclust::space
