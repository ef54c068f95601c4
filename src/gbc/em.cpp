#include "gbc/em.h"

#include <cmath>

#include "core/lasso.h"
#include "core/log_math.h"
#include "gbc/cells.h"
#include "gbc/shrinkage.h"

namespace bayesbiclust::gbc {

namespace {

// The regressors of one side's lassos: the other side's factors, then the layers or a constant.
struct Design {
  Design(const Problem& problem, Axis axis, const State& state)
      : columns(side_by_side(
            state.factors[other(axis)],
            axis == kSamples ? problem.layers : Dense::Ones(problem.n_samples(), 1).eval())),
        rows(columns.transpose()),
        ridges(Vector::Constant(rows.rows(), axis == kSamples ? kDepthRidge : kInterceptRidge)) {
    ridges.head(state.n_factors()).setConstant(axis == kSamples ? kScoreRidge : 0);
    const Size g = problem.n_gaussian;
    gaussian_gram = axis == kFeatures ? cross(columns, columns)
                                      : weighted_gram(state.baseline.precisions.head(g), 0);
  }

  Dense weighted_gram(const Eigen::Ref<const Vector>& weights, Size first) const {
    const auto part = columns.middleRows(first, weights.size());
    return cross(weights.asDiagonal() * part, part);
  }

  // Items with all their Gaussian cells share that part.
  Dense gram(Axis axis, const Cells& cells, const Array& weights) const {
    const Size g = cells.n_gaussian();
    if (g == 0 || cells.lacks_gaussian()) return weighted_gram(weights.matrix(), 0);
    if (axis == kFeatures) return weights[0] * gaussian_gram;
    return gaussian_gram + weighted_gram(weights.tail(weights.size() - g).matrix(), g);
  }

  Dense columns;
  Dense rows;
  Vector ridges;
  Dense gaussian_gram;
};

// Improves `values`, whose natural parameters are `natural`. Returns their log-likelihood.
double improve(const Design& design, Axis axis, bool tries_newton, const Array& natural,
               const Vector& rates, Cells& cells, Vector& values) {
  const auto cost = [&](const Vector& at) {
    return rates.dot(at.cwiseAbs()) + design.ridges.dot(at.cwiseAbs2()) / 2;
  };
  const double before = cells.evaluate(natural);
  const Vector gradient = design.rows * cells.gradients().matrix();
  for (const bool is_newton : {true, false}) {
    if (is_newton && !tries_newton) continue;
    Vector next = values;
    solve_lasso(
        design.gram(axis, cells, is_newton ? cells.newton_weights() : cells.bound_weights()),
        gradient, rates, design.ridges, next);
    if (next == values) break;
    Array moved = natural;
    add_rows(next - values, design.rows, moved);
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

Vector Em::update(Axis axis, const Penalties& penalties, State& state) const {
  const Size n = problem_.data.size(axis);
  const Size k = state.n_factors();
  const Design design(problem_, axis, state);
  Baseline& baseline = state.baseline;
  Eigen::Map<Dense> extras(axis == kSamples ? baseline.depths.data() : baseline.intercept.data(), n,
                           design.rows.rows() - k);
  Vector log_likelihoods(n);
  Blocks(n, 8).run(
      workers_, product_of(n, design.rows.cols(), 100 + k * k), [&](Size, Size first, Size count) {
        Cells cells(problem_, axis);
        Vector values(design.rows.rows());
        Vector rates = Vector::Zero(values.size());
        for (Size i = first; i < first + count; ++i) {
          workers_.monitor.check();
          values.head(k) = state.factors[axis].row(i);
          values.tail(extras.cols()) = extras.row(i);
          for (Size c = 0; c < k; ++c) {
            rates[c] = axis == kSamples ? score_rate(values[c], penalties)
                                        : std::exp(state.log_rates(i, c));
          }
          cells.load(i, baseline.precisions);
          log_likelihoods[i] =
              improve(design, axis, tries_newton_,
                      cells.natural(baseline, values.head(k), design.rows), rates, cells, values);
          state.factors[axis].row(i) = values.head(k);
          extras.row(i) = values.tail(extras.cols());
        }
      });
  return log_likelihoods;
}

Climb Em::climb(const Penalties& penalties, const Stopping& stopping, State& state) const {
  const double least_gain =
      stopping.tolerance * static_cast<double>(problem_.n_samples() + problem_.n_features());
  Climb result;
  for (int iteration = 0; iteration < stopping.max_iterations && !result.converged; ++iteration) {
    update_log_rates(problem_.edges, penalties, state, workers_);
    balance_factors(penalties, state);
    if (state.n_factors() + problem_.layers.cols() > 0) update(kSamples, penalties, state);
    const Vector parts = update(kFeatures, penalties, state);
    result.log_likelihood = parts.tail(parts.size() - problem_.n_gaussian).sum();
    double log_posterior = result.log_likelihood + log_prior(problem_, penalties, state);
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
