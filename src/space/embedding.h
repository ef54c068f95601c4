// The leading principal components of the samples, without each sample's own noise.
//
// A sample's noise, however heavy its tails, lands on the diagonal of the samples' Gram matrix, and
// there makes a component that holds that sample alone. With the diagonal deleted (Cai, Li, Chi,
// Poor and Chen 2021), a sample's score rests on the loadings of the others. Among very many
// samples it is a feature's own noise that makes such a component, and crowds out a rare group's.
// There the diagonal of the features' Gram matrix is deleted instead.
#pragma once

#include "core/dense.h"
#include "core/numeric_data.h"
#include "core/random.h"
#include "core/sparse_columns.h"

namespace bayesbiclust::space {

struct Embedding {
  Dense scores;    // samples x components
  Dense loadings;  // features x components: a new sample, less the mean, times these is its scores
  Vector lengths;  // each sample's squared distance from the mean
  Vector values;   // the eigenvalues
  double edge;     // the largest eigenvalue that the noise would give
  bool has_converged;
};

// Up to `most` components with a positive eigenvalue. Without `deletes_diagonal` they are the
// ordinary ones.
Embedding embed(const NumericData& data, Size most, bool deletes_diagonal, Random& random,
                const Workers& workers);

// Columns that are to be less their `means`, and times their `weights`. They then have the sums of
// `squares`.
struct WeightedColumns {
  SparseColumns values;
  Vector means;
  Vector weights;
  Vector squares;
};

// The same from the features' side. It has no `scores` or `lengths`.
Embedding embed_tall(const WeightedColumns& data, Size most, Random& random,
                     const Workers& workers);

// The rows less their mean, on their own principal axes. Those without variance are left out.
struct Axes {
  Dense scores;
  Dense rotation;
};
Axes principal_axes(const Dense& points);

}  // namespace bayesbiclust::space
