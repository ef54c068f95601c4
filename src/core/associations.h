// Finds a few related features among many unrelated ones, where principal components see only
// noise. Features that mark the same clusters are associated with each other.
#pragma once

#include <vector>

#include "core/categorical_data.h"
#include "core/monitor.h"
#include "core/random.h"

namespace bayesbiclust {

// A weight in [0, 1) for each feature: 0 unless one of its levels is associated with a level of
// another feature beyond chance. Needs no features x features matrix. On large data only the pairs
// with a random share of the features are tested, in the time of so many `passes` over the
// stored cells, within bounds.
std::vector<double> association_weights(const CategoricalData& data, std::size_t passes,
                                        Random& random, Monitor& monitor);

}  // namespace bayesbiclust
