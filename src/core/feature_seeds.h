// Finds signatures of a few features, which are below the SVD's noise edge however many samples
// they hold. The search starts from the features whose own values are most nearly two groups.
#pragma once

#include "core/low_rank.h"

namespace bayesbiclust {

// Up to `most` factors, whose scores are 0 outside the smaller group. The features of `data` must
// have the mean 0 and the variance 1.
Factors find_signatures(const NumericData& data, Size most, const Workers& workers);

}  // namespace bayesbiclust
