// One fit of SSLB, from the start to the memberships.
#pragma once

#include <optional>
#include <vector>

#include "core/factor_problem.h"
#include "core/random.h"
#include "sslb/calibration.h"
#include "sslb/em.h"

namespace bayesbiclust::sslb {

struct Options {
  Size most_factors;
  SharePrior share;
  std::vector<Spikes> ladder;
  Stopping stopping;
  bool standardises;
  bool starts_at_svd;
  bool calibrates;
};

struct Fit {
  State state;
  std::optional<Calibration> calibration;  // with the factors of `state`
  std::vector<Rung> path;
  bool is_full = false;  // whether the data would have taken more factors
  Vector explained;      // each factor's share of the sum of squares around the features' means
  double log_likelihood = 0;
};

// Scales the features of `problem` if asked to. Advances the monitor by one step a rung.
Fit fit(FactorProblem& problem, const Options& options, Random& random, const Workers& workers);

}  // namespace bayesbiclust::sslb
