// The noise's scale, the number of factors and their starting values, from the SVD.
#pragma once

#include "core/factor_problem.h"
#include "core/low_rank.h"
#include "core/random.h"

namespace bayesbiclust {

// Scales each feature to unit noise. Returns the intercept's term, if there is one, then up to
// `most` singular vectors that stand above the noise. Scale and vectors are found in turns.
Factors standardise(FactorProblem& problem, Size most, Random& random, const Workers& workers);

// Rotates those vectors to sparse factors, and adds blocks that are too small for the SVD.
Factors sparse_start(const FactorProblem& problem, Factors factors, Size most, Random& random,
                     const Workers& workers);

}  // namespace bayesbiclust
