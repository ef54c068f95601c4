// The priors of the scores and loadings, and the steps that involve nothing else.
#pragma once

#include "gbc/model.h"

namespace bayesbiclust::gbc {

// xi, at its maximum given the score.
inline double score_rate(double score, const Penalties& penalties) {
  return 1 / (std::abs(score) + 1 / penalties.scores);
}

// With the edges' weights integrated out, and xi at its maximum. Up to a constant.
double log_prior(const Problem& problem, const Penalties& penalties, const State& state);

// The edges' expected weights, then one damped Newton step for each factor's log rates.
void update_log_rates(const Edges& edges, const Penalties& penalties, State& state,
                      const Workers& workers);

// Brings the log rates to the loadings' present values.
void settle_log_rates(const Problem& problem, const Penalties& penalties, State& state,
                      const Workers& workers);

// Moves each factor's scale between its sides, to where the prior is highest at the present rates.
void balance_factors(const Penalties& penalties, State& state);

}  // namespace bayesbiclust::gbc
