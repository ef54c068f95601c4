#include "sslb/fit.h"

#include <cmath>

#include "core/factor_start.h"

namespace bayesbiclust::sslb {
namespace {

Dense centred(const Dense& scores, const Vector& baseline) {
  return scores - product(baseline, cross(baseline, scores)) / baseline.squaredNorm();
}

// Each factor's sum of squares, less what an intercept could take up.
Vector factor_squares(const FactorProblem& problem, const Factors& factors) {
  const Dense scores =
      problem.has_intercept ? centred(factors[kSamples], problem.baseline) : factors[kSamples];
  return scores.colwise().squaredNorm().cwiseProduct(factors[kFeatures].colwise().squaredNorm());
}

void summarise(const FactorProblem& problem, const Workers& workers, Fit& fit) {
  const State& state = fit.state;
  const auto squares_around = [&](const Factors& known) {
    Vector squares = residual_squares(problem.data, known, kFeatures, workers);
    for (Size j = 0; j < squares.size(); ++j) {
      for (const Size i : problem.data.missing(kFeatures, j)) {
        squares[j] -= std::pow(known[kSamples].row(i).dot(known[kFeatures].row(j)), 2);
      }
    }
    return squares;
  };
  const Vector means = problem.has_intercept ? problem.feature_means(workers) : state.intercept;
  const Vector totals = squares_around({problem.baseline, means});
  const Vector residuals =
      squares_around(joined({problem.baseline, state.intercept}, state.factors));
  double total = 0;
  for (Size j = 0; j < totals.size(); ++j) {
    const double n = problem.data.n_observed(kFeatures, j);
    total += totals[j] * static_cast<double>(problem.n_samples()) / n;
    // In the data's units.
    const double variance = state.noise[j] / std::pow(problem.feature_scale[j], 2);
    fit.log_likelihood -=
        (residuals[j] / state.noise[j] + n * std::log(2 * std::acos(-1.0) * variance)) / 2;
  }
  for (Size i = 0; i < problem.n_samples(); ++i) {
    fit.log_likelihood -= problem.data.n_observed(kSamples, i) * std::log(problem.baseline[i]);
  }
  fit.explained = factor_squares(problem, state.factors) / total;
}

}  // namespace

Fit fit(FactorProblem& problem, const Options& options, Random& random, const Workers& workers) {
  const Size most = options.most_factors;
  Factors factors;
  if (options.standardises) factors = standardise(problem, most, random, workers);
  if (options.starts_at_svd) factors = sparse_start(problem, factors, most, random, workers);
  const Em em(problem, options.share,
              options.starts_at_svd ? std::max<Size>(factors[kSamples].cols(), 1) : most, workers);
  Fit result;
  State& state = result.state;
  state = options.starts_at_svd ? em.state_from(factors) : em.random_state(most, random);
  result.is_full = state.n_factors() == most;
  Stopping stopping = options.stopping;
  if (options.starts_at_svd && options.calibrates) {
    stopping.hurries = true;
    // On real data most of the SVD's weak factors are a few far cells. They go before they cost
    // time.
    constexpr int kTrialSteps = 5;
    constexpr int kTrialRounds = 2;
    em.climb(options.ladder.front(), {kTrialSteps, stopping.tolerance, true}, state);
    const Calibration trial =
        calibrate(problem, state.factors, state.intercept, kTrialRounds, workers);
    state.keep(real_factors(trial, factor_squares(problem, trial.means)));
  }
  for (const Spikes& spikes : options.ladder) {
    // A lower rung only gives the next its start, from where the climb goes on in any case.
    constexpr double kLowerRungSlack = 10;
    Stopping own = stopping;
    if (stopping.hurries && &spikes != &options.ladder.back()) own.tolerance *= kLowerRungSlack;
    result.path.push_back(em.climb(spikes, own, state));
    workers.monitor.advance();
  }
  if (!options.starts_at_svd) result.is_full = state.n_factors() == most;
  if (options.calibrates)
    result.calibration =
        calibrate(problem, state.factors, state.intercept, kCalibrationRounds, workers);
  summarise(problem, workers, result);
  return result;
}

}  // namespace bayesbiclust::sslb
