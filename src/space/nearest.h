// Each point's nearest neighbours, by a full search.
#pragma once

#include "core/dense.h"

namespace bayesbiclust::space {

using Indices = Eigen::Matrix<int, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// points x `k`: the rows of the nearest other points among the first `n_candidates`, from the
// nearest. Of equally near ones, the first are taken.
Indices nearest_points(const Dense& points, Size n_candidates, Size k, const Workers& workers);

}  // namespace bayesbiclust::space
