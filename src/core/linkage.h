// The pruning of variants that are in linkage disequilibrium (Yan, Wu, Li and Liu, appendix B).
#pragma once

#include <vector>

#include "core/dense.h"

namespace bayesbiclust {

// The rows of `variants`, in order, whose squared correlation is at most `most` with every row that
// was kept among the `window` before them. Rows have the mean 0 and the length 1, or are all 0.
std::vector<Size> prune_linked(const Eigen::Ref<const Dense>& variants, Size window, double most,
                               Monitor& monitor);

}  // namespace bayesbiclust
