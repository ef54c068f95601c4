// SSLB's cells as the calibration weighs them. A count's variance is in proportion to its mean.
#pragma once

#include "core/calibration.h"
#include "core/factor_problem.h"

namespace bayesbiclust::sslb {

struct Calibration : Memberships {
  Vector intercept;
  Vector feature_means;
  Vector dispersions;  // a cell's variance; for counts, over its mean
};

Calibration calibrate(const FactorProblem& problem, const Factors& factors, const Vector& intercept,
                      int rounds, const Workers& workers);

// Replaces the samples' side by that of the samples of `problem`, from their scores in `means`.
void calibrate_samples(const FactorProblem& problem, Calibration& calibration,
                       const Workers& workers);

}  // namespace bayesbiclust::sslb
