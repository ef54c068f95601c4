// GBC's cells as the calibration weighs them: by Newton's weights at the present means.
#pragma once

#include "core/calibration.h"
#include "gbc/model.h"

namespace bayesbiclust::gbc {

struct Calibration : Memberships {
  Baseline baseline;
  Vector least_weights;
  bool refits_noise = false;  // of the Gaussian features
};

// `typical_weights` are the features' mean curvatures without any factor. Factors on trial must not
// refit the noise: they would lower it, and so seem real.
Calibration calibrate(const Problem& problem, const State& state, const Vector& typical_weights,
                      int rounds, bool refits_noise, const Workers& workers);

// Replaces the samples' side by that of the samples of `problem`, from their values in `state`.
void calibrate_samples(const Problem& problem, const State& state, Calibration& calibration,
                       const Workers& workers);

}  // namespace bayesbiclust::gbc
