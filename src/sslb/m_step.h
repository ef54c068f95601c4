// The M-step: equations 1.11 to 1.19 of the supplement, with the loadings' update of Rockova and
// George (2018).
#pragma once

#include "core/factor_problem.h"
#include "sslb/e_step.h"
#include "sslb/state.h"

namespace bayesbiclust::sslb {

// The loadings, intercepts and noise, then the features' shares. `squares` holds each feature's sum
// of squared cells. Returns the number of each factor's loadings that are not zero.
Vector update_features(const FactorProblem& problem, const Vector& squares, const Moments& moments,
                       const Priors& priors, const Spikes& spikes, State& state,
                       const Workers& workers);

void update_score_variances(const Moments& moments, const Spikes& spikes, State& state);

void update_sample_shares(const Priors& priors, State& state);

// Equation 2.8: gives each factor's two sides the same sum of absolute values.
void rescale(State& state);

}  // namespace bayesbiclust::sslb
