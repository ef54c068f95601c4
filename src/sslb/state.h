// The parameters of SSLB (Moran, Rockova and George 2021, section 2), and its priors.
#pragma once

#include <vector>

#include "core/dense.h"
#include "core/low_rank.h"

namespace bayesbiclust::sslb {

// The prior on the share of samples in each factor.
struct SharePrior {
  bool breaks_sticks;  // the IBP or Pitman-Yor process; otherwise Beta-Binomial
  double discount;     // d
};

struct Priors {
  SharePrior share;
  double beta_shape;  // a = 1 / K*, with b = 1
  double noise_sum;   // eta xi
};

constexpr double kSlab = 1;           // lambda_1, on both sides
constexpr double kNoiseDegrees = 3;   // eta
constexpr double kConcentration = 1;  // alpha

// One rung of the ladder.
struct Spikes {
  double loadings;  // lambda_0
  double scores;    // lambda_0 tilde
};

struct State {
  Factors factors;        // <X> and B
  Dense score_variances;  // T
  Dense in_slab;          // <Gamma tilde>
  Vector intercept;
  Vector noise;           // sigma^2
  Vector feature_shares;  // theta
  Vector sample_shares;   // theta tilde
  Vector sticks;          // nu

  Size n_factors() const { return factors[kSamples].cols(); }

  // Keeps the given factors, in that order. The sticks belong to the places, and stay.
  void keep(const std::vector<Size>& chosen) {
    for (Dense* matrix : {&factors[kSamples], &factors[kFeatures], &score_variances, &in_slab}) {
      *matrix = columns_of(*matrix, chosen);
    }
    feature_shares = entries_of(feature_shares, chosen);
    sample_shares = entries_of(sample_shares, chosen);
    sticks.conservativeResize(n_factors());
  }
};

}  // namespace bayesbiclust::sslb
