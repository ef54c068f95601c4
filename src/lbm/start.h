// Starting states, from the data's leading components.
#pragma once

#include <array>
#include <cstddef>

#include "core/matrix.h"
#include "core/monitor.h"
#include "core/random.h"
#include "lbm/model.h"

namespace bayesbiclust::lbm {

// Both sides' scores on the leading singular vectors, by axis.
using Embedding = std::array<Matrix, 2>;

Embedding embed(const Model& model, Random& random, Monitor& monitor);

// k-means on each side, into the given numbers of clusters.
State cut(const Embedding& embedding, const std::array<std::size_t, 2>& numbers, Random& random,
          Monitor& monitor);

// A state of high posterior probability: the best of several cuts, after rounds of BEM2 and of
// greedy merges and splits.
State find_start(const Model& model, Random& random, Monitor& monitor);

}  // namespace bayesbiclust::lbm
