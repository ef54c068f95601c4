// Greedy search for labels of high posterior probability. With many data sets the posterior is so
// sharp that single Gibbs moves neither split a module nor join two.
#pragma once

#include "core/random.h"
#include "modules/clustering.h"

namespace bayesbiclust::modules {

// Moves genes, merges modules and dissolves them, until none of these gains.
void climb(Clustering& clustering);

// Fills empty modules while that gains, each from null genes or by splitting another module.
void add_modules(Clustering& clustering, Random& random);

}  // namespace bayesbiclust::modules
