// Generalized biclustering (Li, Chang, Kundu and Long 2020). A cell's natural parameter is
//   intercept_j + depths_i . layers_j + covariates_i . effects_j + scores_i . loadings_j.
//
// Every family but the Gaussian is a binomial, whose logit is that less the feature's shift.
#pragma once

#include <array>
#include <vector>

#include "core/calibration.h"
#include "core/dense.h"
#include "core/low_rank.h"
#include "core/numeric_data.h"

namespace bayesbiclust::gbc {

constexpr double kRateVariance = 0.6931471805599453;  // nu_2 = log 2
constexpr double kEdgeShape = 4;                      // a_omega, with b_omega = 1
constexpr double kNoiseWeight = 1;                    // zeta
// Normal factors in the priors. That of the scores fixes the scale, which the paper leaves free.
constexpr double kScoreRidge = 1;
constexpr double kDepthRidge = 1;
constexpr double kInterceptRidge = 1e-4;

using Edges = std::vector<std::array<Size, 2>>;

struct Problem {
  NumericData data;
  Size n_gaussian;  // these features come first
  Array sizes;      // the trials; a negative binomial has its count more
  Array is_negbin;
  Array is_count;  // Poisson or negative binomial: the shift is log(size), and otherwise 0
  Array size_is_free;
  Dense layers;  // features x the layers that have depths, of zeros and ones
  Edges edges;
  Factors offsets;  // the samples' covariates and the features' effects, both known
  // A copy of dense `data` as samples x features, or empty. It spares a sample's cells a leap each.
  Dense by_sample{};

  Size n_samples() const { return data.size(kSamples); }
  Size n_features() const { return data.size(kFeatures); }
};

struct Penalties {
  double loadings;  // nu_1
  double scores;    // nu_4
};

// The terms that no bicluster is part of.
struct Baseline {
  Vector intercept;
  Dense depths;
  Vector precisions;  // rho for a Gaussian feature; for another, 1 over its dispersion
};

struct State {
  Factors factors;
  Baseline baseline;
  Dense log_rates;  // alpha

  Size n_factors() const { return factors[kSamples].cols(); }

  std::vector<Size> live_factors() const {
    std::vector<Size> live;
    for (Size c = 0; c < n_factors(); ++c) {
      if (!factors[kSamples].col(c).isZero(0) && !factors[kFeatures].col(c).isZero(0)) {
        live.push_back(c);
      }
    }
    return live;
  }

  void keep(const std::vector<Size>& chosen) {
    for (Dense* matrix : {&factors[kSamples], &factors[kFeatures], &log_rates}) {
      *matrix = columns_of(*matrix, chosen);
    }
  }
};

}  // namespace bayesbiclust::gbc
