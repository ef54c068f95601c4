// One step of the collapsed Gibbs sampler (equation 5).
#pragma once

#include "bbc/clustering.h"
#include "bbc/free_samples.h"
#include "core/matrix.h"
#include "core/random.h"

namespace bayesbiclust::bbc {

// Attempts a split or merge, draws each free sample's label, then redraws the auxiliary variables.
// A free sample's row of `probabilities` gets the distribution that its label was drawn from.
void sweep(Clustering& clustering, const FreeSamples& free, Random& random, Matrix& probabilities);

}  // namespace bayesbiclust::bbc
