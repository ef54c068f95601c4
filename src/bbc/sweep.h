// One step of the collapsed Gibbs sampler (equation 5).
#pragma once

#include <cstddef>
#include <vector>

#include "bbc/clustering.h"
#include "bbc/free_samples.h"
#include "core/matrix.h"
#include "core/random.h"

namespace bayesbiclust::bbc {

// Draws the `samples`' labels in turn. Each one's row of `probabilities` gets the distribution that
// its label was drawn from.
void draw_labels(Clustering& clustering, const std::vector<std::size_t>& samples, Random& random,
                 Matrix& probabilities);

// Attempts a split or merge, draws the labels of those free samples that are `visited`, then
// redraws the auxiliary variables.
void sweep(Clustering& clustering, const FreeSamples& free, const std::vector<std::size_t>& visited,
           Random& random, Matrix& probabilities);

}  // namespace bayesbiclust::bbc
