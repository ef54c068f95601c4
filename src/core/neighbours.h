// Imputation from the nearest features (Troyanskaya and others 2001).
#pragma once

#include <vector>

#include "core/numeric_data.h"

namespace bayesbiclust {

// For each feature, a value for each of its missing cells: the mean of the `k` nearest features
// that are observed in that sample, or NaN if there is none. The distance is the mean squared
// difference over the samples that both features have.
std::vector<Vector> impute_from_neighbours(const NumericData& data, Size k, const Workers& workers);

}  // namespace bayesbiclust
