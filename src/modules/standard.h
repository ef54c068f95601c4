// Features as the search for modules reads them: each less its regression on a few columns, with a
// variance of 1. They are made one at a time, so sparse data stay sparse.
#pragma once

#include <vector>

#include "core/dense.h"
#include "core/random.h"
#include "modules/correlation.h"

namespace bayesbiclust::modules {

struct StandardFeatures {
  Expression data;
  Size n_features;
  Eigen::MatrixXd basis;  // samples x columns, orthonormal, which span the constant

  // A missing cell counts as the feature's mean. Returns the standard deviation that the residuals
  // had. If the basis leaves nothing, that is 0, and so are the cells.
  double read(std::size_t feature, Vector& cells) const;
};

struct Components {
  Vector values;    // the leading eigenvalues of the features' correlation matrix
  Dense loadings;   // features x components: their correlations
  Vector scales;    // each feature's standard deviation
  Vector loudness;  // each sample's mean square over the features
};

Components leading_components(const StandardFeatures& features, bool is_sparse, Size most,
                              Random& random, const Workers& workers);

// Of a set of features, whose cells are multiplied by their samples' weights, standardised again,
// and rounded to the nearest of some evenly spaced levels.
struct SetSums {
  Vector sums;     // by sample
  Vector squares;  // by feature
  Vector links;    // by feature: its inner product with the sums
  Dense shares;    // features x levels: the share of the samples at each
};

SetSums sum_set(const StandardFeatures& features, const Genes& set, const Vector& weights,
                const Vector& levels, Monitor& monitor);

}  // namespace bayesbiclust::modules
