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

}  // namespace bayesbiclust::sslb
