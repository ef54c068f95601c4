// The samples as points, for k-means to start from. A view is a weighting of the features.
#pragma once

#include <cstddef>
#include <vector>

#include "bbc/model.h"
#include "core/monitor.h"
#include "core/partition.h"
#include "core/random.h"

namespace bayesbiclust::bbc {

using View = std::vector<double>;

// The features weighted by their prior. Unless that view's first component stands well clear of
// noise, a second one holds only the features that are associated with others. The search for them
// costs about as much as `sweeps` of the sampler.
std::vector<View> choose_views(const Model& model, std::size_t sweeps, Random& random,
                               Monitor& monitor);

// Labels below `k` for `samples`, by k-means on their own leading components.
Labels divide(const Model& model, const View& view, const std::vector<std::size_t>& samples,
              std::size_t k, Random& random, Monitor& monitor);

}  // namespace bayesbiclust::bbc
