// A mixture of normal groups with one covariance, in which each sample is judged by the others.
// Its tables have a column for each sample, which is how R holds a matrix with a row for each.
#pragma once

#include <vector>

#include "core/dense.h"

namespace bayesbiclust::space {

using Table = Eigen::Ref<const Dense>;

struct Mixture {
  Dense whitening;        // what makes the covariance the identity
  Dense centres;          // groups x components, after it
  Vector sizes;           // the groups' expected numbers of samples
  double own_weight = 0;  // of one sample's residual in the covariance
  double width = 1;       // see estimate_groups()
};

// What the groups' parameters are estimated from.
struct GroupSums {
  Vector sizes;
  Dense sums;  // groups x components
};

// The sums of squares and products of the rows of `points`.
Dense scatter_of(const Table& points);

GroupSums sum_groups(const Table& points, const Table& shares);

// The covariance is shrunk toward a sphere, with the weight of one sample for each dimension. The
// sphere's variance is `width` times that of the leading directions.
Mixture estimate_groups(const GroupSums& groups, const Dense& scatter, Size n_samples,
                        double width);

struct Weighed {
  Dense log_weights;
  Dense probabilities;
  // Only for samples with shares: the sums by those probabilities, the most that one of them
  // differs from its share, and the sum of those differences squared.
  GroupSums groups;
  double moved = 0;
  double error = 0;
};

// Each sample's `shares` are taken out of the centres, and by the formula of Sherman and Morrison
// its residual out of the covariance. New samples have no rows of shares.
Weighed weigh_samples(const Mixture& mixture, const Table& points, const Table& shares,
                      const Workers& workers, const Kernels& kernels = available_kernels().front());

struct MixtureOptions {
  Dense blur;                  // a covariance that is added to each sample's
  std::vector<double> widths;  // of which the first that best gives the labels back is taken
  int most_rounds;
  double tolerance;  // in samples: of a tie between widths, and of a probability that has settled
};

struct FittedMixture {
  Mixture mixture;
  Weighed samples;
  int rounds = 0;
};

// From the samples' `labels`, which count from 0.
FittedMixture fit_mixture(const Table& points, const std::vector<Size>& labels,
                          const MixtureOptions& options, const Workers& workers);

}  // namespace bayesbiclust::space
