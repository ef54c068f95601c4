// A Gibbs sampler for a mixture of normal groups with the identity as their covariance. The groups'
// shares have a flat Dirichlet prior, and their centres a normal one around the origin.
#pragma once

#include <cstdint>
#include <vector>

#include "core/dense.h"
#include "core/random.h"

namespace bayesbiclust::groups {

struct ChainOptions {
  Size n_groups;
  double centre_variance;   // of the prior, in each dimension
  std::vector<bool> keeps;  // for each sweep, whether its labels are kept
};

struct Chain {
  Dense probabilities;              // samples x groups: the mean conditionals of the kept sweeps
  std::vector<std::uint8_t> draws;  // the kept labels, from 1, a sweep at a time
  std::vector<double> trace;        // log P(points, labels | shares, centres) after each sweep
};

Chain run_chain(const Dense& points, std::vector<Size> labels, const ChainOptions& options,
                Random& random, Monitor& monitor);

}  // namespace bayesbiclust::groups
