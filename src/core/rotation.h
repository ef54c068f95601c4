// Makes factors sparse without changing their product.
#pragma once

#include "core/low_rank.h"
#include "core/monitor.h"

namespace bayesbiclust {

// `factors` come from an SVD. First a varimax rotation (Kaiser 1958) of both sides together. Then
// oblique steps, since true factors are not quite orthogonal and a strong one would leak into the
// weak: each adds multiples of other columns to lower the columns' sums of absolute values.
// Varimax prefers the sum and difference of two large blocks, so a few factors also get these steps
// from random rotations.
void rotate_to_sparse(Factors& factors, Random& random, Monitor& monitor);

// Groups that cover all samples leave one factor too few beside an intercept, and the missing
// group's features load on all the others. If it makes the loadings sparser, this gives that group
// a factor. The product changes only by a term that an intercept takes up. The noise must be 1.
void add_remaining_group(Factors& factors);

}  // namespace bayesbiclust
