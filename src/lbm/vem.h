// The variational EM algorithm BEM2 (Govaert and Nadif 2008).
//
// Every block holds a hundredth of an average cell beside its own. That keeps a block of equal
// values, or of none, from having an infinite likelihood.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "core/dense.h"
#include "lbm/model.h"

namespace bayesbiclust::lbm {

// Each item's statistics by group, with `shares` the other side's items x groups probabilities.
Dense soft_profiles(const Cells& cells, Axis axis, const Dense& shares, Monitor& monitor);

Dense one_hot(const Clusters& clusters);

// The families' best_coefficients() for the blocks of `stats`, whose rows are like profiles.
Dense block_coefficients(const Model& model, const Dense& stats);

struct VemOptions {
  std::size_t max_iter;
  double tol;  // of the gain in the bound, relative to its size
};

struct VemResult {
  State state;                         // each item's likeliest cluster
  std::array<Dense, 2> probabilities;  // by axis
  std::vector<double> bounds;          // after each side's update
  bool converged = false;
};

VemResult run_vem(const Model& model, const State& start, const VemOptions& options,
                  Monitor& monitor);

// The paper's equation 2 at the best parameters for the state.
double complete_log_likelihood(const Model& model, const State& state, Monitor& monitor);

}  // namespace bayesbiclust::lbm
