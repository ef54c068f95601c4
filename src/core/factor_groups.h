// Starts for large groups of samples, whose factors no rotation makes sparse.
#pragma once

#include "core/low_rank.h"
#include "core/monitor.h"
#include "core/random.h"

namespace bayesbiclust {

// Groups that cover all samples leave one factor too few beside an intercept.
// If K factors only tell K + 1 tight groups of samples apart, and the loadings would be sparser,
// gives each group a factor of its own. An intercept takes up the difference. The noise must be 1.
void split_into_groups(Factors& factors, Random& random, Monitor& monitor);

// A group of half of the samples has no sparse scores, so a rotation to sparsity spreads its
// features over the other factors. This tries the factors that the strongest features follow, and
// takes them in place of `factors` if they need smaller loadings. The noise must be 1.
void anchor_to_features(const NumericData& data, Factors& factors, const Workers& workers);

}  // namespace bayesbiclust
