// Upper bounds on the evidence. Where the posterior is diffuse, the reduced runs can miss the modes
// that carry the ordinate, and Chib's estimate is then too high. One that passes a bound is
// replaced.
#pragma once

#include <vector>

#include "bbc/clustering.h"
#include "bbc/draws.h"
#include "core/log_mean.h"
#include "core/matrix.h"

namespace bayesbiclust::bbc {

// `surprises` has each draw's -log likelihood. The likelihoods' harmonic mean falls t nats below
// the evidence with a chance of at most e^-t, and on small noise it is accurate.
void cap_by_harmonic_mean(const std::vector<double>& surprises, LogEstimate& log_evidence);

// The most that labels can tell about the selected features and their parameters, in nats.
// `selection` is a chain's feature probabilities.
double most_information(const Model& model, std::size_t n_clusters, const Matrix& selection);

// A draw's weight is P(Y, C) over the chance that its sweep had of drawing C, and has the evidence
// as its mean. Its log falls short by what one draw tells about the next, which on average is at
// most the log `multiplicity` of the labels and their `information`. Where few features are
// selected that is little, at any number of samples. Returns whether the mean weight replaced the
// estimate, and leaves `clustering` in another state.
bool cap_by_sweep_weights(const Draws& draws, Clustering& clustering, double multiplicity,
                          double information, LogEstimate& log_evidence);

}  // namespace bayesbiclust::bbc
