// A mixture of normal groups with one covariance, in which each sample is judged by the others.
#pragma once

#include "core/dense.h"

namespace bayesbiclust::space {

struct Mixture {
  Dense whitening;    // what makes the covariance the identity
  Dense centres;      // groups x components, after it
  Vector sizes;       // the groups' expected numbers of samples
  double own_weight;  // of one sample's residual in the covariance
};

using WritableByColumn = Eigen::Map<Eigen::MatrixXd>;

// Writes the samples' `log_weights` of the groups and their `probabilities`. Each sample's `shares`
// are taken out of the centres, and by the formula of Sherman and Morrison its residual out of the
// covariance. New samples have no columns of shares. Returns the sums of the points, weighted by
// each group's probabilities.
Dense weigh_samples(const Mixture& mixture, const ByColumn& points, const ByColumn& shares,
                    WritableByColumn log_weights, WritableByColumn probabilities,
                    const Workers& workers);

}  // namespace bayesbiclust::space
