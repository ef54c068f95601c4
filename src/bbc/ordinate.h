// The posterior probability of one partition, which Chib's (1995) identity turns into the evidence:
//   P(Y | K) = P(Y, C*) K! / (K - m)! / P(the partition of C* | Y).
//
// The samples are cut into blocks, surest first. The probability is the product over blocks of
// P(the block agrees with C* | the blocks before it do), each from a run with those blocks pinned.
// A draw contributes the chance that a Gibbs pass over the block would produce agreement (Ritter
// and Tanner 1992), which unlike a count of visits is never zero.
//
// Every run starts at C*, so it needs no burn-in. A run that mixes slowly then stays too near C*,
// and the evidence comes out low. From any other start it could miss C*'s mode, and the evidence
// would come out high, which finds clusters in noise.
#pragma once

#include <cstddef>
#include <vector>

#include "bbc/clustering.h"
#include "core/log_mean.h"
#include "core/random.h"

namespace bayesbiclust::bbc {

struct Ordinate {
  LogEstimate estimate;
  bool reliable = true;  // false if a few draws carry a block's mean, so the variance means little
  bool is_cut_short = false;  // the budget ran out before the estimate was precise
};

// `reference` is a draw from the posterior. `clustering` is left in another state. `probabilities`
// are roughly the posterior's, by sample and by the labels of `reference`. The runs take about
// `budget` sweeps in all, or fewer once the estimate is precise.
Ordinate estimate_ordinate(Clustering& clustering, const Labels& reference,
                           const Matrix& probabilities, std::size_t budget, Effort effort,
                           Random& random);

// The log of the number of labelings that make the same partition as `labels`.
double log_multiplicity(const Labels& labels, std::size_t n_clusters);

}  // namespace bayesbiclust::bbc
