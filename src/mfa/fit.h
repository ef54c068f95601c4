// One start of the AECM algorithm, run to convergence.
#pragma once

#include <cstddef>
#include <vector>

#include "mfa/start.h"

namespace bayesbiclust::mfa {

struct Stopping {
  std::size_t max_iterations;
  double tolerance;  // for Aitken's estimate of the final log-likelihood
};

struct Fit {
  std::vector<Parameters> components;  // none if the start failed
  std::vector<double> trace;           // the log-likelihood after each iteration
  double log_sureness = 0;             // the sum of the samples' highest log probabilities
  bool converged = false;
};

Fit fit(const Data& data, const Constraints& constraints, const Start& start,
        const Stopping& stopping, Random& random, Monitor& monitor);

}  // namespace bayesbiclust::mfa
