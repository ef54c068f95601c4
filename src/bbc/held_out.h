// Scores samples by clusters that were described without them.
#pragma once

#include <cstddef>
#include <vector>

#include "bbc/model.h"
#include "bbc/start_search.h"
#include "core/monitor.h"
#include "core/random.h"

namespace bayesbiclust::bbc {

// Each sample's mean log odds of the first of two clusters, with its whole fold out of the data.
std::vector<double> held_out_odds(const Model& model, const Start& split, std::size_t n_folds,
                                  Random& random, std::size_t threads, Monitor& monitor);

}  // namespace bayesbiclust::bbc
