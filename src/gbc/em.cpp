#include "gbc/em.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/log_math.h"
#include "gbc/items.h"
#include "gbc/shrinkage.h"

namespace bayesbiclust::gbc {

namespace {

constexpr int kPlainIterations = 2;

// Of the features that are not Gaussian, as Cells gives it.
double discrete_log_likelihood(const Problem& problem, const State& state, const Workers& workers) {
  const Dense scores = state.factors[kSamples].transpose();
  const auto of_block = [&](Size first, Size count) -> Dense {
    Cells cells(problem, kFeatures);
    double sum = 0;
    for (Size at = first; at < first + count; ++at) {
      workers.monitor.check_at(static_cast<std::size_t>(at));
      const Size j = problem.n_gaussian + at;
      cells.load(j, state.baseline.precisions);
      sum += cells.evaluate(
          cells.natural(state.baseline, state.factors[kFeatures].row(j).transpose(), scores));
    }
    return Dense::Constant(1, 1, sum);
  };
  const Size n = problem.n_features() - problem.n_gaussian;
  return sum_blocks(n, workers, product_of(n, problem.n_samples(), 100), of_block).sum();
}

}  // namespace

Em::Em(const Problem& problem, const Workers& workers, bool tries_newton)
    : problem_(problem),
      workers_(workers),
      tries_newton_(tries_newton),
      squares_(problem.n_gaussian > 0 ? problem.data.sums_of_squares(kFeatures) : Vector()) {}

Vector Em::update(Axis axis, const Penalties& penalties, double tolerance, State& state) const {
  return update(axis, penalties, tolerance, false, state);
}

Vector Em::update(Axis axis, const Penalties& penalties, double tolerance, bool hurries,
                  State& state) const {
  // A lasso has settled when a pass gains this share of what ends the iterations.
  constexpr double kSettledShare = 0.01;
  constexpr double kLeastSettled = 1e-8;
  const double settled = std::max(kSettledShare * tolerance, kLeastSettled);
  const Size n = problem_.data.size(axis);
  const Size k = state.n_factors();
  const Design design(problem_, axis, state, workers_);
  Baseline& baseline = state.baseline;
  const GaussianItems gaussians(problem_, design, baseline, workers_);
  std::optional<WeightedItems> others;
  if (!gaussians.has_all()) {
    others.emplace(
        design,
        WeightedItems::Manner{tries_newton_, hurries, axis == kFeatures && !hurries, settled},
        workers_);
  }
  Eigen::Map<Dense> extras(axis == kSamples ? baseline.depths.data() : baseline.intercept.data(), n,
                           design.columns.cols() - k);
  const bool moves_rates = hurries && axis == kFeatures && problem_.edges.empty();
  Vector log_likelihoods = Vector::Zero(n);
  const auto update_block = [&](Size, Size first, Size count) {
    const Dense block_rates =
        axis == kSamples ? score_rates(state.factors[axis].middleRows(first, count), penalties)
                         : exp_of<Dense>(state.log_rates.middleRows(first, count));
    std::optional<Cells> cells;
    Vector values(design.columns.cols());
    Vector residuals(values.size());
    ItemPrior prior{Vector::Zero(values.size()), {}, penalties.loadings};
    for (Size i = first; i < first + count; ++i) {
      workers_.monitor.check_at(static_cast<std::size_t>(i));
      values.head(k) = state.factors[axis].row(i);
      values.tail(extras.cols()) = extras.row(i);
      prior.rates.head(k) = block_rates.row(i - first);
      if (!gaussians.has(i)) {
        workers_.monitor.check();
        if (!cells) cells.emplace(problem_, axis);
        cells->load(i, baseline.precisions);
        Array natural = cells->natural(baseline, Vector(), Dense());
        others->regressors().add(values.head(k), natural);
        if (moves_rates) prior.log_rates = state.log_rates.row(i);
        log_likelihoods[i] = others->improve(natural, *cells, prior, values);
        if (moves_rates) state.log_rates.row(i) = std::exchange(prior.log_rates, Vector());
      } else if (axis == kSamples) {
        gaussians.improve(i, 1, prior, settled, hurries, residuals, values);
      } else {
        const double precision = baseline.precisions[i];
        const double explained =
            gaussians.improve(i, precision, prior, settled, hurries, residuals, values);
        log_likelihoods[i] = -precision * std::max(squares_[i] - explained, 0.0) / 2;
      }
      state.factors[axis].row(i) = values.head(k);
      extras.row(i) = values.tail(extras.cols());
    }
  };
  Blocks(n, 8).run(workers_, product_of(n, design.columns.rows(), 100 + k * k), update_block);
  return log_likelihoods;
}

Climb Em::climb(const Penalties& penalties, const Stopping& stopping, State& state) const {
  const double least_gain =
      stopping.tolerance * static_cast<double>(problem_.n_samples() + problem_.n_features());
  Climb result;
  std::optional<double> bound;  // that stands in for the log-likelihood of the discrete features
  for (int iteration = 0; iteration < stopping.max_iterations && !result.converged; ++iteration) {
    update_log_rates(problem_.edges, penalties, state, workers_);
    balance_factors(penalties, state, workers_);
    const bool hurries = tries_newton_ && iteration >= kPlainIterations && state.n_factors() > 0;
    if (state.n_factors() + problem_.layers.cols() > 0)
      update(kSamples, penalties, stopping.tolerance, hurries, state);
    const Vector parts = update(kFeatures, penalties, stopping.tolerance, hurries, state);
    result.log_likelihood = parts.tail(parts.size() - problem_.n_gaussian).sum();
    if (hurries) bound = result.log_likelihood;
    double log_posterior = result.log_likelihood + log_prior(problem_, penalties, state, workers_);
    for (Size j = 0; j < problem_.n_gaussian; ++j) {
      double& precision = state.baseline.precisions[j];
      const double squares = -2 * parts[j] / precision;
      const double n = problem_.data.n_observed(kFeatures, j);
      precision = (kNoiseWeight + n) / (kNoiseWeight + squares);
      result.log_likelihood += (n * (std::log(precision) - kLogTwoPi) - precision * squares) / 2;
      log_posterior -= (kNoiseWeight + n) / 2 * std::log(kNoiseWeight + squares);
    }
    result.converged = iteration > 0 && log_posterior - result.trace.back() < least_gain;
    result.trace.push_back(log_posterior);
  }
  if (bound) {
    const double slack = discrete_log_likelihood(problem_, state, workers_) - *bound;
    result.log_likelihood += slack;
    result.trace.back() += slack;
  }
  return result;
}

}  // namespace bayesbiclust::gbc
