// Starting values: a partition of the samples, and parameters that suit it.
#pragma once

#include <cstddef>
#include <vector>

#include "core/monitor.h"
#include "core/partition.h"
#include "core/random.h"
#include "mfa/model.h"

namespace bayesbiclust::mfa {

// By the start's number, from 1, in turn: k-means, k-means on half of the features, and at random.
Labels start_partition(const Data& data, std::size_t n_components, std::size_t start,
                       Random& random, Monitor& monitor);

struct Start {
  Rows probabilities;            // components x samples
  std::vector<Size> n_groups;    // by component
  std::vector<Parameters> from;  // by component: one to take the groups from, or an empty one
  bool by_components = false;    // whether new groups follow the paper's rule
};

// Parameters that obey the constraints. Throws Degenerate if a component has no samples.
std::vector<Parameters> start_parameters(const Data& data, const Constraints& constraints,
                                         const Start& start, Random& random, Monitor& monitor);

}  // namespace bayesbiclust::mfa
