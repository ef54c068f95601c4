// The sizes of the negative binomials, the number of factors and their starting values.
#pragma once

#include "core/random.h"
#include "gbc/model.h"

namespace bayesbiclust::gbc {

struct Start {
  State state;
  Penalties penalties{};           // that let in an entry about when BIC would
  Vector typical_weights;          // each feature's mean curvature without any factor
  Vector excess_gains;             // see Memberships
  double likelihood_constant = 0;  // the sum of Cells::constant() at the final sizes
  bool is_full = false;
};

// With `is_fixed` there are `most` factors, and otherwise those that stand above the noise.
Start find_start(Problem& problem, Size most, bool is_fixed, Random& random,
                 const Workers& workers);

}  // namespace bayesbiclust::gbc
