// Finds small rank-one blocks that are too weak for the SVD to show, by thresholded power
// iterations from the samples with the largest residuals.
#pragma once

#include "core/low_rank.h"

namespace bayesbiclust {

// The log-likelihood that a block of this size can gain in noise, by the choice of its members and
// of their values.
double chance_gain(Size n_samples, Size of_samples, Size n_features, Size of_features);

// Up to `most` blocks in the data less `known`, which must have unit noise.
Factors find_blocks(const NumericData& data, const Factors& known, Size most,
                    const Workers& workers);

}  // namespace bayesbiclust
