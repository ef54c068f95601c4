// Makes factors sparse without changing their product.
#pragma once

#include <vector>

#include "core/low_rank.h"

namespace bayesbiclust {

// The rotation that gives the highest kurtosis to the columns of all `sides`, each of which has
// orthogonal columns.
Dense varimax_rotation(std::vector<Dense> sides, const Workers& workers);

// `factors` come from an SVD. First a varimax rotation (Kaiser 1958) of both sides together. Then
// oblique steps, since true factors are not quite orthogonal and a strong one would leak into the
// weak: each adds multiples of other columns to lower the columns' sums of absolute values.
// Varimax prefers the sum and difference of two large blocks, so a few factors also get these steps
// from random rotations.
void rotate_to_sparse(Factors& factors, Random& random, const Workers& workers);

}  // namespace bayesbiclust
