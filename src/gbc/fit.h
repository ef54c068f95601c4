// One fit of GBC: the start, the search for the penalties, and the memberships.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/random.h"
#include "gbc/calibration.h"
#include "gbc/em.h"

namespace bayesbiclust::gbc {

struct Options {
  Size most_factors;
  bool is_fixed;
  std::vector<double> loading_penalties;  // the candidates, or none for a search
  std::vector<double> score_penalties;
  Stopping stopping;
  bool calibrates;
};

// A setting that the search has tried.
struct Setting {
  Penalties penalties;
  Climb climb;
  Size n_factors;
  Size n_nonzero;
  Size n_lost;  // of the factors that must stay
  double bic;
};

struct Fit {
  State state;
  std::vector<Setting> path;
  std::size_t chosen = 0;
  std::optional<Calibration> calibration;
  Vector explained;
  Size n_started = 0;  // factors
  bool is_full = false;
};

Fit fit(Problem& problem, const Options& options, Random& random, const Workers& workers);

// Replaces the samples' side of `state` by the mode for the samples of `problem`.
void score_samples(const Problem& problem, const Penalties& penalties, State& state,
                   const Workers& workers);

}  // namespace bayesbiclust::gbc
