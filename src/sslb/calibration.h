// Membership probabilities for a mode's factors.
//
// The mode shrinks weak members to nothing. Here each score and loading is estimated again without
// shrinkage, given the others, and judged by its factor's two-group mixture. The sides take turns,
// each using the other's posterior means. A count's variance is in proportion to its fitted mean.
#pragma once

#include <array>
#include <vector>

#include "core/low_rank.h"
#include "core/two_groups.h"
#include "sslb/problem.h"

namespace bayesbiclust::sslb {

struct Calibration {
  Factors means;
  Factors members;  // probabilities
  std::array<std::vector<TwoGroups>, 2> mixtures;
  // An item's mixture is scaled by its count level to this power: 0 for the same absolute effect
  // at every level, and 1 for the same relative one.
  std::array<double, 2> powers{0.5, 0.5};
  Vector intercept;
  Vector feature_means;
  Vector dispersions;  // a cell's variance; for counts, over its mean
  // How far each factor's log-likelihood gain over its members' cells exceeds what noise allows.
  Vector excess_gains;
};

constexpr int kCalibrationRounds = 4;

Calibration calibrate(const Problem& problem, const Factors& factors, const Vector& intercept,
                      int rounds, const Workers& workers);

// Replaces the samples' side by that of the samples of `problem`, from their scores in `means`.
void calibrate_samples(const Problem& problem, Calibration& calibration, const Workers& workers);

}  // namespace bayesbiclust::sslb
