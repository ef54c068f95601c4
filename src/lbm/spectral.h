// Rough states, from products with the data as a matrix of numbers.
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

Embedding embed(const Model& model, std::size_t n_components, Random& random, Monitor& monitor);

// k-means on each side, into the given numbers of clusters.
State cut(const Embedding& embedding, const std::array<std::size_t, 2>& numbers, Random& random,
          Monitor& monitor);

// Adds a cluster on each side that has room, around a small block that `state` fits badly. Such a
// block may be too weak for the components, and not pay for a split of either side alone.
State carve(const Model& model, State state, Random& random, Monitor& monitor);

}  // namespace bayesbiclust::lbm
