// Starting groups of features. `residuals` are features x samples, and their rows have length 1 or
// 0, so that their products are correlations. No group is left empty.
#pragma once

#include "core/monitor.h"
#include "core/random.h"
#include "mfa/model.h"

namespace bayesbiclust::mfa {

// The paper's rule: a feature joins the principal component on which it has the largest loading.
Places group_by_components(const Dense& residuals, Size n_groups, bool has_signs, Random& random);

// Spherical k-means, from the `n_known` groups of `known`, which may be none. Groups that are too
// many are dropped at random, and further ones are seeded as in k-means++.
Places group_by_centres(const Dense& residuals, Size n_groups, bool has_signs, const Places& known,
                        Size n_known, Random& random, Monitor& monitor);

}  // namespace bayesbiclust::mfa
