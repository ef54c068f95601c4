// Groups that cover all samples leave one factor too few beside an intercept, and no rotation of
// those factors is sparse.
#pragma once

#include "core/low_rank.h"
#include "core/monitor.h"
#include "core/random.h"

namespace bayesbiclust {

// If K factors only tell K + 1 tight groups of samples apart, and the loadings would be sparser,
// gives each group a factor of its own. An intercept takes up the difference. The noise must be 1.
void split_into_groups(Factors& factors, Random& random, Monitor& monitor);

}  // namespace bayesbiclust
