// Tells real factors from those that fit noise.
#pragma once

#include "gbc/start.h"

namespace bayesbiclust::gbc {

// Each feature's precision if it is Gaussian, and otherwise its typical weight.
Vector noise_weights(const Problem& problem, const Baseline& baseline, Vector typical_weights);

// Each factor's sum of squares about its mean, in units of the noise.
Vector factor_squares(const Problem& problem, const Factors& factors, const Baseline& baseline,
                      const Vector& typical_weights);

// Each factor's effective number of features. A factor can come to fit the noise of one, and then
// seems very strong. One with no loading left has an infinite width, so it is never narrow.
Vector factor_widths(const Problem& problem, const Factors& factors, const Baseline& baseline,
                     const Vector& typical_weights);
constexpr double kLeastWidth = 1.5;

// Takes `factors`, at about the scale that the priors will give them. Each factor's median score
// goes to the intercept, and its median loading in a layer to the depths.
void adopt(const Problem& problem, const Factors& factors, State& state);

// Calibrates the factors. Keeps those that are real, whose number it returns, and after them the
// `n_spared` likeliest others.
Size screen(const Problem& problem, int rounds, Size n_spared, Start& start,
            const Workers& workers);

}  // namespace bayesbiclust::gbc
