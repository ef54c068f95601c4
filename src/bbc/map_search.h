// The marginal MAP estimate of the labels (equation 8), after a chain has run.
#pragma once

#include "bbc/clustering.h"
#include "bbc/draws.h"
#include "core/matrix.h"

namespace bayesbiclust::bbc {

// The best of the chain's start, its draws and each sample's likeliest label, improved by moving
// single doubtful samples. Large data allow fewer trials. Leaves `clustering` at the result.
Labels search_map(Clustering& clustering, const Labels& start, const Draws& draws,
                  const Matrix& probabilities);

}  // namespace bayesbiclust::bbc
