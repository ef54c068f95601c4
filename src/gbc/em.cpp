#include "gbc/em.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/lasso.h"
#include "core/log_math.h"
#include "gbc/cells.h"
#include "gbc/design.h"
#include "gbc/shrinkage.h"

namespace bayesbiclust::gbc {

namespace {

// An item whose cells are all Gaussian and observed enters its lasso only by their products with
// the regressors, and one product of matrices gives those for all such items.
class GaussianItems {
 public:
  GaussianItems(const Problem& problem, Axis axis, const Design& design, const Baseline& baseline,
                const Workers& workers)
      : problem_(problem), axis_(axis), design_(design) {
    const Size g = problem.n_gaussian;
    const Dense& effects = problem.offsets[kFeatures];
    const bool has_other_terms = !problem.layers.topRows(g).isZero(0) ||
                                 (effects.size() > 0 && !effects.topRows(g).isZero(0));
    if (g == 0 || has_other_terms || (axis == kSamples && g < problem.n_features())) return;
    targets_ = problem.data.times(axis, design.weighted, workers);
    if (axis == kSamples) {
      targets_.rowwise() -= cross(baseline.intercept, design.weighted, workers).row(0);
    }
  }

  bool has_all() const {
    for (Size item = 0; item < problem_.data.size(axis_); ++item) {
      if (!has(item)) return false;
    }
    return true;
  }

  bool has(Size item) const {
    return targets_.size() > 0 && (axis_ == kSamples || item < problem_.n_gaussian) &&
           problem_.data.missing(axis_, item).size == 0;
  }

  // Improves `values`. `precision` is a feature's, or 1 for a sample. Returns how much of the
  // cells' sum of squares they explain. `residuals` is room to work in.
  double improve(Size item, double precision, const Vector& rates, double settled,
                 Vector& residuals, Vector& values) const {
    const auto targets = targets_.row(item).transpose();
    const Dense& gram = design_.gaussian_gram;
    const double variance = 1 / precision;
    find_residuals(gram, targets, values, residuals);
    solve_lasso(gram, rates * variance, design_.ridges * variance, settled * variance, residuals,
                values);
    return values.dot(targets + residuals);
  }

 private:
  const Problem& problem_;
  Axis axis_;
  const Design& design_;
  Dense targets_;
};

// Improves `values`, whose natural parameters are `natural`. Returns their log-likelihood.
double improve(const Design& design, const Regressors& regressors, bool tries_newton,
               const Array& natural, const Vector& rates, double settled, Cells& cells,
               Vector& values) {
  const auto cost = [&](const Vector& at) {
    return rates.dot(at.cwiseAbs()) + design.ridges.dot(at.cwiseAbs2()) / 2;
  };
  const double before = cells.evaluate(natural);
  const Vector gradient = regressors.dots(cells.gradients());
  for (const bool is_newton : {true, false}) {
    if (is_newton && !tries_newton) continue;
    Vector next = values;
    Vector residuals = gradient;
    ItemGram gram(design, regressors, cells,
                  is_newton ? cells.newton_weights() : cells.bound_weights(), values);
    solve_lasso(gram, rates, design.ridges, settled, residuals, next);
    if (next == values) break;
    Array moved = natural;
    regressors.add(next - values, moved);
    const double after = cells.evaluate(moved);
    if (after - cost(next) >= before - cost(values)) {
      values = next;
      return after;
    }
    if (is_newton) cells.evaluate(natural);
  }
  return before;
}

}  // namespace

Em::Em(const Problem& problem, const Workers& workers, bool tries_newton)
    : problem_(problem),
      workers_(workers),
      tries_newton_(tries_newton),
      squares_(problem.n_gaussian > 0 ? problem.data.sums_of_squares(kFeatures) : Vector()) {}

Vector Em::update(Axis axis, const Penalties& penalties, double tolerance, State& state) const {
  // A lasso has settled when a pass gains this share of what ends the iterations.
  constexpr double kSettledShare = 0.01;
  constexpr double kLeastSettled = 1e-8;
  const double settled = std::max(kSettledShare * tolerance, kLeastSettled);
  const Size n = problem_.data.size(axis);
  const Size k = state.n_factors();
  const Design design(problem_, axis, state, workers_);
  Baseline& baseline = state.baseline;
  const GaussianItems gaussians(problem_, axis, design, baseline, workers_);
  std::optional<Regressors> regressors;
  if (!gaussians.has_all()) regressors.emplace(design.columns, workers_);
  Eigen::Map<Dense> extras(axis == kSamples ? baseline.depths.data() : baseline.intercept.data(), n,
                           design.columns.cols() - k);
  Vector log_likelihoods = Vector::Zero(n);
  const auto update_block = [&](Size, Size first, Size count) {
    const Dense block_rates =
        axis == kSamples ? score_rates(state.factors[axis].middleRows(first, count), penalties)
                         : exp_of<Dense>(state.log_rates.middleRows(first, count));
    std::optional<Cells> cells;
    Vector values(design.columns.cols());
    Vector residuals(values.size());
    Vector rates = Vector::Zero(values.size());
    for (Size i = first; i < first + count; ++i) {
      workers_.monitor.check_at(static_cast<std::size_t>(i));
      values.head(k) = state.factors[axis].row(i);
      values.tail(extras.cols()) = extras.row(i);
      rates.head(k) = block_rates.row(i - first);
      if (!gaussians.has(i)) {
        workers_.monitor.check();
        if (!cells) cells.emplace(problem_, axis);
        cells->load(i, baseline.precisions);
        Array natural = cells->natural(baseline, Vector(), Dense());
        regressors->add(values.head(k), natural);
        log_likelihoods[i] =
            improve(design, *regressors, tries_newton_, natural, rates, settled, *cells, values);
      } else if (axis == kSamples) {
        gaussians.improve(i, 1, rates, settled, residuals, values);
      } else {
        const double precision = baseline.precisions[i];
        const double explained = gaussians.improve(i, precision, rates, settled, residuals, values);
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
  for (int iteration = 0; iteration < stopping.max_iterations && !result.converged; ++iteration) {
    update_log_rates(problem_.edges, penalties, state, workers_);
    balance_factors(penalties, state, workers_);
    if (state.n_factors() + problem_.layers.cols() > 0)
      update(kSamples, penalties, stopping.tolerance, state);
    const Vector parts = update(kFeatures, penalties, stopping.tolerance, state);
    result.log_likelihood = parts.tail(parts.size() - problem_.n_gaussian).sum();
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
  return result;
}

}  // namespace bayesbiclust::gbc
