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

// The two sides hold each other back, so a climb that is not over at once goes on in small steps
// that keep their direction. Those are lengthened by this factor (successive over-relaxation).
constexpr double kRelaxation = 1.7;
constexpr int kPlainIterations = 2;

// Lengthens a step, for the entries that keep their sign.
Vector relaxed(const Vector& from, const Vector& to) {
  const Array far = from + kRelaxation * (to - from);
  return (far * from.array() > 0 && far * to.array() > 0).select(far, to.array());
}

template <typename Gram>
double quadratic_form(Gram& gram, const Vector& step) {
  double sum = 0;
  for (Size c = 0; c < step.size(); ++c) {
    if (step[c] != 0) sum += step[c] * gram.row(c).dot(step);
  }
  return sum;
}

double prior_cost(const Design& design, const Vector& rates, const Vector& values) {
  return rates.dot(values.cwiseAbs()) + design.ridges.dot(values.cwiseAbs2()) / 2;
}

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
  double improve(Size item, double precision, const Vector& rates, double settled, bool hurries,
                 Vector& residuals, Vector& values) const {
    const auto targets = targets_.row(item).transpose();
    const Dense& gram = design_.gaussian_gram;
    const double variance = 1 / precision;
    find_residuals(gram, targets, values, residuals);
    const Vector before = hurries ? values : Vector();
    const double explained_before = values.dot(targets + residuals);
    solve_lasso(gram, rates * variance, design_.ridges * variance, settled * variance, residuals,
                values);
    const double explained = values.dot(targets + residuals);
    if (!hurries || values == before) return explained;
    const Vector far = relaxed(before, values);
    find_residuals(gram, targets, far, residuals);
    const double explained_far = far.dot(targets + residuals);
    if (precision * (explained_far - explained_before) / 2 <
        prior_cost(design_, rates, far) - prior_cost(design_, rates, before)) {
      return explained;
    }
    values = far;
    return explained_far;
  }

 private:
  const Problem& problem_;
  Axis axis_;
  const Design& design_;
  Dense targets_;
};

// The lassos of the other items, each from a quadratic around its present values.
class WeightedItems {
 public:
  struct Manner {
    bool tries_newton;
    bool hurries;
    bool is_exact;  // whether a log-likelihood must be more than a lower bound
  };

  WeightedItems(const Design& design, Manner manner, const Workers& workers)
      : design_(design),
        regressors_(design.columns, workers),
        reaches_(design.columns.cwiseAbs().colwise().maxCoeff()),
        manner_(manner) {}

  const Regressors& regressors() const { return regressors_; }

  // Improves `values`, whose natural parameters are `natural`. Returns their log-likelihood.
  double improve(const Array& natural, const Vector& rates, double settled, Cells& cells,
                 Vector& values) const {
    const auto added_cost = [&](const Vector& at) {
      return prior_cost(design_, rates, at) - prior_cost(design_, rates, values);
    };
    const double before = cells.evaluate(natural);
    const Vector gradient = regressors_.dots(cells.gradients());
    const bool is_gaussian = cells.n_gaussian() == natural.size();
    for (const bool is_newton : {true, false}) {
      if (is_newton && !manner_.tries_newton) continue;
      Vector next = values;
      Vector residuals = gradient;
      ItemGram gram(design_, regressors_, cells,
                    is_newton ? cells.newton_weights() : cells.bound_weights(), values);
      solve_lasso(gram, rates, design_.ridges, settled, residuals, next);
      if (next == values) break;
      if (is_newton && furthest_move(next - values) < kTinyMove) {
        const Vector step = next - values;
        values = next;
        return before + gradient.dot(step) - quadratic_form(gram, step) / 2;
      }
      if (is_newton && !manner_.is_exact) {
        for (const Vector& tried : {manner_.hurries ? relaxed(values, next) : next, next}) {
          const double gain = least_gain(gram, gradient, tried - values, is_gaussian);
          if (!(gain >= added_cost(tried))) continue;
          values = tried;
          return before + gain;
        }
      }
      Array moved = natural;
      regressors_.add(next - values, moved);
      const double after = cells.evaluate(moved);
      if (after - before >= added_cost(next)) {
        values = next;
        return after;
      }
      if (is_newton) cells.evaluate(natural);
    }
    return before;
  }

 private:
  // If no logit moves further, the likelihood is its quadratic to within rounding. That would hide
  // the gain from a second look at the cells.
  static constexpr double kTinyMove = 1e-5;

  double furthest_move(const Vector& step) const { return reaches_.dot(step.cwiseAbs()); }

  // A binomial's curvature grows by at most e^t as its logit moves by t (Bach 2010). So a short
  // step is sure to gain this much log-likelihood, and its cells need not be evaluated again.
  double least_gain(ItemGram& gram, const Vector& gradient, const Vector& step,
                    bool is_gaussian) const {
    const double furthest = is_gaussian ? 0 : furthest_move(step);
    if (furthest > 1) return kLogZero;
    return gradient.dot(step) - (1 + furthest / 2) * quadratic_form(gram, step) / 2;
  }

  const Design& design_;
  Regressors regressors_;
  Vector reaches_;  // the largest size in each of the design's columns
  Manner manner_;
};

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
  const GaussianItems gaussians(problem_, axis, design, baseline, workers_);
  std::optional<WeightedItems> others;
  if (!gaussians.has_all()) {
    others.emplace(design,
                   WeightedItems::Manner{tries_newton_, hurries, axis == kFeatures && !hurries},
                   workers_);
  }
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
        others->regressors().add(values.head(k), natural);
        log_likelihoods[i] = others->improve(natural, rates, settled, *cells, values);
      } else if (axis == kSamples) {
        gaussians.improve(i, 1, rates, settled, hurries, residuals, values);
      } else {
        const double precision = baseline.precisions[i];
        const double explained =
            gaussians.improve(i, precision, rates, settled, hurries, residuals, values);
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
