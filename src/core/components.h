// Leading principal components, to start a clustering from.
#pragma once

#include <cstddef>
#include <functional>

#include "core/matrix.h"
#include "core/random.h"

namespace bayesbiclust {

// Returns X X' V for a centred samples x features matrix X that need never be formed. V has a
// padded width.
using GramProduct = std::function<Matrix(const Matrix&)>;

// The samples' scores on the first min(n_components, n_samples) components, largest first. A start
// needs no more than a few products, so those within the noise may not have converged.
Matrix leading_components(const GramProduct& product, std::size_t n_samples,
                          std::size_t n_components, Random& random);

}  // namespace bayesbiclust
