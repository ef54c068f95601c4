#include "sslb/start.h"

#include <cmath>

#include "core/block_search.h"
#include "core/rotation.h"

namespace bayesbiclust::sslb {
namespace {

constexpr Size kSpare = 5;  // further vectors, which speed up the convergence of those wanted
constexpr int kRounds = 4;
constexpr double kLeastNoiseShare = 1e-4;  // of a feature's variance

Factors no_factors(const Problem& problem) {
  return {Dense(problem.n_samples(), 0), Dense(problem.n_features(), 0)};
}

Factors intercept_term(const Problem& problem, const Workers& workers) {
  if (!problem.has_intercept) return no_factors(problem);
  return {problem.baseline, problem.feature_means(workers)};
}

void fill(Problem& problem, const Factors& factors) {
  problem.data.fill_missing(factors[kSamples], factors[kFeatures]);
}

}  // namespace

Factors standardise(Problem& problem, Size most, Random& random, const Workers& workers) {
  const Size n = problem.n_samples();
  const Size p = problem.n_features();
  most = std::min(most, std::max<Size>(std::min(n, p) / 2, 1));
  Factors means = intercept_term(problem, workers);
  Factors signal = no_factors(problem);
  Vector totals;
  TruncatedSvd svd(n);
  Size width = std::min(20, static_cast<int>(most + kSpare));
  for (int round = 0; round < kRounds; ++round) {
    const Factors known = joined(means, signal);
    fill(problem, known);
    Vector noise = residual_squares(problem.data, known, kFeatures, workers);
    if (round == 0) totals = noise;
    noise = noise.cwiseMax(kLeastNoiseShare * totals).cwiseMax(1e-200);
    const double free_share = 1 - static_cast<double>(signal[kSamples].cols()) / static_cast<double>(p + 1);
    for (Size j = 0; j < p; ++j) {
      const double n_free = problem.data.n_observed(kFeatures, j) - static_cast<double>(known[kSamples].cols());
      noise[j] /= std::max(n_free, 1.0) * free_share;
    }
    const Vector factors = noise.array().rsqrt();
    problem.scale_features(factors);
    means[kFeatures].array().colwise() *= factors.array();
    totals.array() /= noise.array();

    Size rank = 0;
    for (bool is_full = true; is_full;) {
      width = std::min(width, n);
      svd.iterate(problem.data, means, width, random, workers);
      rank = std::min(most, (svd.values().array() > noise_edge(n, p)).count());
      is_full = rank + kSpare > width && width < n;
      if (is_full) width = std::min(2 * width, most + kSpare);
    }
    signal = svd.factors(rank);
    if (problem.has_intercept) {  // the filled cells move the means
      means[kFeatures] = problem.data.times(kFeatures, problem.baseline, workers) / problem.baseline.squaredNorm();
    }
  }
  fill(problem, no_factors(problem));
  return joined(means, signal);
}

Factors sparse_start(Problem& problem, Factors factors, Size most, const Workers& workers) {
  const Size n_fixed = problem.has_intercept ? 1 : 0;
  const Size n_signal = factors[kSamples].cols() - n_fixed;
  fill(problem, factors);
  Factors blocks = no_factors(problem);
  for (int round = 0; round < 3 && n_signal + blocks[kSamples].cols() < most; ++round) {
    const Factors found = find_blocks(problem.data, joined(factors, blocks),
                                      most - n_signal - blocks[kSamples].cols(), workers);
    if (found[kSamples].cols() == 0) break;
    blocks = joined(blocks, found);
  }
  fill(problem, no_factors(problem));
  // A bicluster of counts raises its samples' depth, so part of it is in the intercept's term.
  const bool frees_intercept = problem.is_counts && n_signal > 0 && n_signal + blocks[kSamples].cols() < most;
  if (!frees_intercept) {
    for (Dense& side : factors) side = side.rightCols(n_signal).eval();
  } else if (problem.has_intercept) {
    const double balance = std::sqrt(factors[kFeatures].col(0).norm() / problem.baseline.norm());
    factors[kSamples].col(0) *= balance;
    factors[kFeatures].col(0) /= balance;
  }
  rotate_to_sparse(factors, workers.monitor);
  return joined(factors, blocks);
}

}  // namespace bayesbiclust::sslb
