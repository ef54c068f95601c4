// The search for a starting state.
#pragma once

#include "core/monitor.h"
#include "core/random.h"
#include "lbm/model.h"

namespace bayesbiclust::lbm {

// A state of high posterior probability: the best of several cuts, after rounds of BEM2 and of
// greedy merges, splits and carvings.
State find_start(const Model& model, Random& random, Monitor& monitor);

}  // namespace bayesbiclust::lbm
