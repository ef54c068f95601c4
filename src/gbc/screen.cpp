#include "gbc/screen.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/log_math.h"
#include "gbc/calibration.h"

namespace bayesbiclust::gbc {

namespace {

constexpr double kLeastDiffuseWidth = 5;  // for a factor without clear members

// The number of equal entries that would be as concentrated.
double effective_count(const Vector& entries) {
  return 1 / entries.normalized().array().square().square().sum();
}

void clear_factor(Size factor, Calibration& trial) {
  for (Dense& side : trial.means) side.col(factor).setZero();
  trial.excess_gains[factor] = kLogZero;
}

// When one side of a spare factor shrinks to nothing, no cell bounds the other.
void clear_runaways(const Problem& problem, Calibration& trial) {
  constexpr double kLargestEffect = 40;  // on a log or logit scale
  const Size n_discrete = problem.n_features() - problem.n_gaussian;
  for (Size c = 0; c < trial.excess_gains.size(); ++c) {
    const auto scores = trial.means[kSamples].col(c);
    const auto loadings = trial.means[kFeatures].col(c);
    const double loading = n_discrete > 0 ? loadings.tail(n_discrete).cwiseAbs().maxCoeff() : 0;
    if (scores.allFinite() && loadings.allFinite() &&
        loading * scores.cwiseAbs().maxCoeff() < kLargestEffect)
      continue;
    clear_factor(c, trial);
  }
}

// A link treats rises and falls differently, so the start can give one bicluster two factors that
// are alike on one side.
void merge_twins(Calibration& trial) {
  constexpr double kAlike = 0.85;
  const std::vector<Size> order = descending_order(trial.excess_gains);
  for (const Axis axis : {kSamples, kFeatures}) {
    Dense& alike = trial.means[axis];
    Dense& others = trial.means[other(axis)];
    for (auto a = order.begin(); a != order.end(); ++a) {
      for (auto b = a + 1; b != order.end(); ++b) {
        const double overlap = alike.col(*a).dot(alike.col(*b));
        if (trial.excess_gains[*b] <= 0 ||
            std::abs(overlap) <= kAlike * alike.col(*a).norm() * alike.col(*b).norm())
          continue;
        others.col(*a) += overlap / alike.col(*a).squaredNorm() * others.col(*b);
        clear_factor(*b, trial);
      }
    }
  }
}

}  // namespace

void adopt(const Problem& problem, const Factors& factors, State& state) {
  state.factors = factors;
  state.log_rates.setZero(factors[kFeatures].rows(), factors[kFeatures].cols());
  for (const Size c : state.live_factors()) {
    auto scores = state.factors[kSamples].col(c);
    auto loadings = state.factors[kFeatures].col(c);
    const double median = quantile(scores, 0.5);
    scores.array() -= median;
    state.baseline.intercept += median * loadings;
    for (Size layer = 0; layer < problem.layers.cols(); ++layer) {
      std::vector<Size> inside;
      for (Size j = 0; j < loadings.size(); ++j) {
        if (problem.layers(j, layer) != 0) inside.push_back(j);
      }
      const double common = quantile(entries_of(loadings, inside), 0.5);
      loadings -= common * problem.layers.col(layer);
      state.baseline.depths.col(layer) += common * scores;
    }
    const double n_members = effective_count(loadings);
    const double scale = std::sqrt(3 * n_members / kScoreRidge) / scores.norm();
    if (!std::isnormal(scale)) continue;
    scores *= scale;
    loadings /= scale;
  }
}

Vector noise_weights(const Problem& problem, const Baseline& baseline, Vector typical_weights) {
  typical_weights.head(problem.n_gaussian) = baseline.precisions.head(problem.n_gaussian);
  return typical_weights;
}

Vector factor_squares(const Problem& problem, const Factors& factors, const Baseline& baseline,
                      const Vector& typical_weights) {
  const Dense centred = factors[kSamples].rowwise() - factors[kSamples].colwise().mean();
  const Vector loadings = factors[kFeatures].cwiseAbs2().transpose() *
                          noise_weights(problem, baseline, typical_weights);
  return loadings.cwiseProduct(centred.colwise().squaredNorm().transpose());
}

Vector factor_widths(const Problem& problem, const Factors& factors, const Baseline& baseline,
                     const Vector& typical_weights) {
  const Vector roots = noise_weights(problem, baseline, typical_weights).cwiseSqrt();
  Vector widths(factors[kFeatures].cols());
  for (Size c = 0; c < widths.size(); ++c) {
    widths[c] = effective_count(factors[kFeatures].col(c).cwiseProduct(roots));
  }
  return widths;
}

Size screen(const Problem& problem, int rounds, Size n_spared, Start& start,
            const Workers& workers) {
  State& state = start.state;
  constexpr double kMargin = 8;  // for the many factors and rounds that are tried
  Calibration trial = calibrate(problem, state, start.typical_weights, rounds, false, workers);
  trial.excess_gains.array() -= kMargin;
  clear_runaways(problem, trial);
  merge_twins(trial);
  state.baseline.intercept = trial.baseline.intercept;
  state.baseline.depths = trial.baseline.depths;
  adopt(problem, trial.means, state);
  std::vector<Size> kept = real_factors(
      trial, factor_squares(problem, trial.means, trial.baseline, start.typical_weights));
  const Vector widths = factor_widths(problem, trial.means, trial.baseline, start.typical_weights);
  const auto is_narrow = [&](Size c) {
    return widths[c] < (trial.excess_gains[c] > 0 ? kLeastWidth : kLeastDiffuseWidth);
  };
  kept.erase(std::remove_if(kept.begin(), kept.end(), is_narrow), kept.end());
  const auto n_real = static_cast<Size>(kept.size());
  for (const Size c : descending_order(trial.excess_gains)) {
    if (std::find(kept.begin(), kept.end(), c) == kept.end() && n_spared-- > 0) kept.push_back(c);
  }
  state.keep(kept);
  start.excess_gains = entries_of(trial.excess_gains, kept);
  return n_real;
}

}  // namespace bayesbiclust::gbc
