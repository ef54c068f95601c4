#include "core/factor_start.h"

#include <cmath>

#include "core/block_search.h"
#include "core/factor_groups.h"
#include "core/feature_seeds.h"
#include "core/rotation.h"

namespace bayesbiclust {
namespace {

constexpr Size kSpare = 5;  // further vectors, which speed up the convergence of those wanted
constexpr int kRounds = 4;
// A singular vector just above the noise edge is mostly noise, and would blur a small bicluster
// that the search of blocks finds whole.
constexpr double kSignal = 1.04;
constexpr double kStrong = 1.5;  // times the noise edge
constexpr double kMostDenseCells =
    2.5e7;  // that sparse data are expanded to for the search of blocks
constexpr double kLeastNoiseShare = 1e-8;  // of a feature's variance

Factors no_factors(const FactorProblem& problem) {
  return {Dense(problem.n_samples(), 0), Dense(problem.n_features(), 0)};
}

Factors intercept_term(const FactorProblem& problem, const Workers& workers) {
  if (!problem.has_intercept) return no_factors(problem);
  return {problem.baseline, problem.feature_means(workers)};
}

void fill(FactorProblem& problem, const Factors& factors) {
  problem.data.fill_missing(factors[kSamples], factors[kFeatures]);
}

// Residuals in which a block stands out for its size, not for a few far cells or a high mean count:
// deviance residuals for counts, standardised by feature and clipped.
NumericData robust_residuals(const FactorProblem& problem, const Factors& known,
                             const Workers& workers) {
  constexpr double kClip = 4;
  const Vector means = problem.feature_means(workers);
  const auto read = [&](Size j, Vector& cells) {
    workers.monitor.check_at(static_cast<std::size_t>(j));
    problem.data.read(kFeatures, j, cells);
    const Eigen::ArrayXd fitted = known[kSamples] * known[kFeatures].row(j).transpose();
    if (problem.is_counts) {
      const Eigen::ArrayXd mean = fitted.max(kLeastMeanShare * means[j] * problem.baseline.array());
      const auto y = cells.array();
      const Eigen::ArrayXd deviance = (y * log_of<Array>(y / mean + 1e-100) - (y - mean)).max(0);
      cells = (y - mean).sign() *
              (2 * deviance * problem.baseline.array() / problem.feature_scale[j]).sqrt();
    } else {
      cells.array() -= fitted;
    }
    const IndexSpan missing = problem.data.missing(kFeatures, j);
    const double n_observed = problem.data.n_observed(kFeatures, j);
    for (const Size i : missing) cells[i] = 0;
    cells.array() -= cells.sum() / n_observed;
    for (const Size i : missing) cells[i] = 0;
    // Without noise, what is left is rounding, which must stay small.
    const double spread = std::max(cells.norm() / std::sqrt(n_observed), 0.1);
    cells = (cells / spread).cwiseMax(-kClip).cwiseMin(kClip);
  };
  NumericData residuals(problem.n_samples(), problem.n_features(), false, read);
  // A noisy sample would join every block. Within chance, a sample's variance counts as 1.
  const auto p = static_cast<double>(problem.n_features());
  const Vector variances = residuals.sums_of_squares(kSamples).array() / p - 2 * std::sqrt(2 / p);
  residuals.scale(kSamples, variances.array().max(1).rsqrt());
  return residuals;
}

Factors weak_blocks(const FactorProblem& problem, const Factors& known, Size most,
                    const Workers& workers) {
  Factors blocks = no_factors(problem);
  const double n_cells = product_of(problem.n_samples(), problem.n_features());
  if (most == 0 || (problem.data.is_sparse() && n_cells > kMostDenseCells)) return blocks;
  const NumericData residuals = robust_residuals(problem, known, workers);
  if (problem.has_intercept) blocks = find_signatures(residuals, most, workers);
  // The residuals have no intercept to take up the signatures' means.
  Factors taken{blocks[kSamples].rowwise() - blocks[kSamples].colwise().mean(), blocks[kFeatures]};
  for (int round = 0; round < 3; ++round) {
    const Factors found = find_blocks(residuals, taken, most - blocks[kSamples].cols(), workers);
    if (found[kSamples].cols() == 0) break;
    blocks = joined(blocks, found);
    taken = joined(taken, found);
  }
  return blocks;
}

// A factor that has stayed in line with the baseline would only repeat the intercept.
void drop_baseline_copy(const FactorProblem& problem, Factors& factors) {
  constexpr double kInLine = 0.99;
  const Vector cosines =
      cross(factors[kSamples].colwise().normalized(), problem.baseline.normalized()).cwiseAbs();
  std::vector<Size> kept = descending_order(cosines);
  if (cosines[kept.front()] < kInLine) return;
  kept.erase(kept.begin());
  for (Dense& side : factors) side = columns_of(side, kept);
}

}  // namespace

Factors standardise(FactorProblem& problem, Size most, Random& random, const Workers& workers) {
  const Size n = problem.n_samples();
  const Size p = problem.n_features();
  most = std::min(most, std::max<Size>(std::min(n, p) / 2, 1));
  Factors means = intercept_term(problem, workers);
  Factors signal = no_factors(problem);
  Vector totals;
  // Missing cells hold no noise. And in very long data the edge is so near to the noise's variance
  // that the errors of the scaling would pass it.
  const double edge = std::sqrt(problem.data.observed_share()) *
                      std::max(noise_edge(n, p), 1.2 * std::sqrt(std::max(n, p)));
  TruncatedSvd svd(n);
  Size width = std::min(20, static_cast<int>(most + kSpare));
  for (int round = 0; round < kRounds; ++round) {
    const Factors known = joined(means, signal);
    fill(problem, known);
    Vector noise = residual_squares(problem.data, known, kFeatures, workers);
    if (round == 0) totals = noise;
    noise = noise.cwiseMax(kLeastNoiseShare * totals).cwiseMax(1e-200);
    // A feature draws the factors towards its own noise, by its leverage.
    const Dense directions = signal[kFeatures].colwise().normalized();
    const Vector leverages = directions.rowwise().squaredNorm();
    for (Size j = 0; j < p; ++j) {
      const double n_free =
          problem.data.n_observed(kFeatures, j) - static_cast<double>(known[kSamples].cols());
      noise[j] /= std::max(n_free, 1.0) * std::max(1 - leverages[j], 0.1);
    }
    const Vector factors = noise.array().rsqrt();
    problem.scale_features(factors);
    means[kFeatures].array().colwise() *= factors.array();
    totals.array() /= noise.array();

    Size rank = 0;
    for (bool is_full = true; is_full;) {
      width = std::min(width, n);
      svd.iterate(problem.data, means, width, random, workers);
      rank = std::min(most, (svd.values().array() > kSignal * edge).count());
      is_full = rank + kSpare > width && width < n;
      if (is_full) width = std::min(2 * width, most + kSpare);
    }
    // Were weak factors taken out of the noise, each round would lower it and let in more of them.
    const Size n_strong = (svd.values().head(rank).array() > kStrong * edge).count();
    signal = svd.factors(round + 1 < kRounds ? n_strong : rank);
    if (problem.has_intercept) {  // the filled cells move the means
      means[kFeatures] =
          problem.data.times(kFeatures, problem.baseline, workers) / problem.baseline.squaredNorm();
    }
  }
  fill(problem, no_factors(problem));
  problem.has_unit_noise = true;
  return joined(means, signal);
}

Factors sparse_start(const FactorProblem& problem, Factors factors, Size most, Random& random,
                     const Workers& workers) {
  const Size n_fixed = problem.has_intercept ? 1 : 0;
  const Size n_signal = factors[kSamples].cols() - n_fixed;
  const Factors blocks = weak_blocks(problem, factors, most - n_signal, workers);
  // A bicluster of counts raises its samples' depth, so part of it is in the intercept's term.
  const bool frees_intercept = problem.is_counts && problem.has_intercept && n_signal > 0 &&
                               n_signal + blocks[kSamples].cols() < most;
  if (!frees_intercept) {
    for (Dense& side : factors) side = side.rightCols(n_signal).eval();
  } else {
    const double balance = std::sqrt(factors[kFeatures].col(0).norm() / problem.baseline.norm());
    factors[kSamples].col(0) *= balance;
    factors[kFeatures].col(0) /= balance;
  }
  rotate_to_sparse(factors, random, workers);
  if (frees_intercept) drop_baseline_copy(problem, factors);
  if (!problem.has_intercept || problem.is_counts) return joined(factors, blocks);
  anchor_to_features(problem.data, factors, workers);
  if (n_signal + blocks[kSamples].cols() < most) {
    split_into_groups(factors, random, workers.monitor);
  }
  if (blocks[kSamples].cols() == 0) return factors;
  // The SVD can miss one direction among groups that nearly cover the samples.
  factors = joined(factors, blocks);
  anchor_to_features(problem.data, factors, workers);
  return factors;
}

}  // namespace bayesbiclust
