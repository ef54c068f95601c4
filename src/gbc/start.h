// The sizes of the negative binomials, the number of factors and their starting values.
#pragma once

#include "core/random.h"
#include "gbc/model.h"

namespace bayesbiclust::gbc {

struct Start {
  State state;
  Penalties penalties{};   // that let in an entry about when BIC would
  Vector typical_weights;  // each feature's mean curvature without any factor
  Vector excess_gains;     // see Memberships
  bool is_full = false;
};

// With `is_fixed` there are `most` factors, and otherwise those that stand above the noise.
Start find_start(Problem& problem, Size most, bool is_fixed, Random& random,
                 const Workers& workers);

// Each factor's sum of squares about its mean, in units of the noise.
Vector factor_squares(const Problem& problem, const Factors& factors, const Baseline& baseline,
                      const Vector& typical_weights);

// Each factor's effective number of features. A factor can come to fit the noise of one, and then
// seems very strong.
Vector factor_widths(const Problem& problem, const Factors& factors, const Baseline& baseline,
                     const Vector& typical_weights);
constexpr double kLeastWidth = 1.5;

// Brings the log rates to the loadings' present values.
void settle_log_rates(const Problem& problem, const Penalties& penalties, State& state,
                      const Workers& workers);

}  // namespace bayesbiclust::gbc
