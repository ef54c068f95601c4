// The priors of the scores and loadings, and the steps that involve nothing else.
#pragma once

#include "gbc/model.h"

namespace bayesbiclust::gbc {

// xi, at its maximum given each score.
inline Dense score_rates(const Eigen::Ref<const Dense>& scores, const Penalties& penalties) {
  return (scores.array().abs() + 1 / penalties.scores).inverse();
}

// With the edges' weights integrated out, and xi at its maximum. Up to a constant.
double log_prior(const Problem& problem, const Penalties& penalties, const State& state,
                 const Workers& workers);

// The edges' expected weights, then one damped Newton step for each factor's log rates.
void update_log_rates(const Edges& edges, const Penalties& penalties, State& state,
                      const Workers& workers);

// Brings the log rates to the loadings' present values.
void settle_log_rates(const Problem& problem, const Penalties& penalties, State& state,
                      const Workers& workers);

// Moves each factor's scale between its sides, to where the prior is highest at the present rates.
void balance_factors(const Penalties& penalties, State& state, const Workers& workers);

}  // namespace bayesbiclust::gbc
