// The E-step: equations 1.7 and 1.8 of the supplement.
#pragma once

#include <vector>

#include "core/factor_problem.h"
#include "sslb/state.h"

namespace bayesbiclust::sslb {

// With x the scores followed by the baseline:
struct Moments {
  Dense gram;                    // the sum over samples of <x x'>
  std::vector<Dense> by_sample;  // <x x'>, only for samples with a missing cell
  Dense score_squares;           // <x_ik^2>
};

// Updates the scores and their probabilities of the slab.
Moments expect(const FactorProblem& problem, const Spikes& spikes, State& state,
               const Workers& workers);

// The shape of the scores' covariances, which changes slowly from step to step. Neither part
// depends on the factors' scales.
struct Spread {
  // samples x factors: the share of the loadings' precision that the other scores leave to a score.
  Dense shares;
  Dense correlations;  // of the covariances' sum

  void keep(const std::vector<Size>& chosen) {
    shares = columns_of(shares, chosen);
    correlations = columns_of(columns_of(correlations, chosen).transpose(), chosen);
  }
};

// From the `moments` that expect() has just made of the `state`.
Spread spread_of(const Moments& moments, const State& state, const Workers& workers);

// As expect(), for data without missing cells, with an earlier step's `spread`. A sample costs the
// square of the number of factors, where expect() costs the cube.
Moments expect_like(const Spread& spread, const FactorProblem& problem, const Spikes& spikes,
                    State& state, const Workers& workers);

}  // namespace bayesbiclust::sslb
