// The EM algorithm of SSLB along a ladder of spikes (sections 2.3 and 2.5).
#pragma once

#include <vector>

#include "core/factor_problem.h"
#include "core/random.h"
#include "sslb/e_step.h"
#include "sslb/state.h"

namespace bayesbiclust::sslb {

struct Stopping {
  int max_iterations;  // on each rung
  double tolerance;    // for the loadings' change, relative to their length
  // Whether steps may have momentum, and reuse the shape of the covariances.
  bool hurries = false;
};

// The mode on one rung.
struct Rung {
  Spikes spikes;
  int iterations;
  bool converged;
  Size n_factors;
  Size n_loadings;  // not zero
};

class Em {
 public:
  // `most_factors` is the paper's K*.
  Em(const FactorProblem& problem, SharePrior share, Size most_factors, const Workers& workers);

  State random_state(Size n_factors, Random& random) const;
  State state_from(const Factors& factors) const;

  // One E-step and M-step, then the rescaling.
  void step(const Spikes& spikes, State& state) const;

  // Steps until the loadings settle, and drops the factors that have fewer than two.
  Rung climb(const Spikes& spikes, const Stopping& stopping, State& state) const;

 private:
  // Returns the number of each factor's loadings that are not zero.
  Vector maximise(const Moments& moments, const Spikes& spikes, State& state) const;

  const FactorProblem& problem_;
  Workers workers_;
  Vector squares_;
  Vector means_;
  Priors priors_;
};

// Scores for samples that were not fitted: only the steps that concern a sample, from a flat start.
void score_samples(const FactorProblem& problem, const Spikes& spikes, State& state,
                   const Workers& workers);

}  // namespace bayesbiclust::sslb
