// k-means from k-means++ centres (Arthur and Vassilvitskii 2007), for starting values.
#pragma once

#include <cstddef>

#include "core/matrix.h"
#include "core/monitor.h"
#include "core/partition.h"
#include "core/random.h"

namespace bayesbiclust {

// Labels below `k` for the rows of `points`: the tightest of a few runs. Some may go unused.
Labels kmeans(const Matrix& points, std::size_t k, Random& random, Monitor& monitor);

}  // namespace bayesbiclust
