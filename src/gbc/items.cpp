#include "gbc/items.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/lasso.h"
#include "core/log_math.h"

namespace bayesbiclust::gbc {

namespace {

// The two sides hold each other back, so a climb that is not over at once goes on in small steps
// that keep their direction. Those are lengthened by this factor (successive over-relaxation).
constexpr double kRelaxation = 1.7;

// If no logit moves further, the likelihood is its quadratic to within rounding. That would hide
// the gain from a second look at the cells.
constexpr double kTinyMove = 1e-5;

// Lengthens a step, for the entries that keep their sign.
Vector relaxed(const Vector& from, const Vector& to) {
  const Array far = from + kRelaxation * (to - from);
  return (far * from.array() > 0 && far * to.array() > 0).select(far, to.array());
}

// The least gain in log-likelihood of a `step` that moves no logit beyond `furthest`. A binomial's
// curvature grows by at most e^t as its logit moves by t (Bach 2010).
double least_gain(ItemGram& gram, const Vector& gradient, const Vector& step, double furthest) {
  if (furthest > 1) return kLogZero;
  double curvature = 0;
  for (Size c = 0; c < step.size(); ++c) {
    if (step[c] != 0) curvature += step[c] * gram.row(c).dot(step);
  }
  return gradient.dot(step) - (1 + furthest / 2) * curvature / 2;
}

}  // namespace

double ItemPrior::cost(const Design& design, const Vector& values) const {
  const auto logs = log_rates.array();
  return rates.dot(values.cwiseAbs()) + design.ridges.dot(values.cwiseAbs2()) / 2 +
         ((logs - centre).square() / (2 * kRateVariance) - logs).sum();
}

double ItemPrior::follow(const Vector& values) {
  double largest = 0;
  for (Size c = 0; c < log_rates.size(); ++c) {
    const double paid = rates[c] * std::abs(values[c]);
    const double step =
        (1 - paid - (log_rates[c] - centre) / kRateVariance) / (paid + 1 / kRateVariance);
    if (std::abs(step) < kTinyMove) continue;
    log_rates[c] += step;
    rates[c] = std::exp(log_rates[c]);
    largest = std::max(largest, std::abs(step));
  }
  return largest;
}

GaussianItems::GaussianItems(const Problem& problem, const Design& design, const Baseline& baseline,
                             const Workers& workers)
    : problem_(problem), design_(design) {
  const Size g = problem.n_gaussian;
  const Dense& effects = problem.offsets[kFeatures];
  const bool has_other_terms =
      !problem.layers.topRows(g).isZero(0) || (effects.size() > 0 && !effects.topRows(g).isZero(0));
  if (g == 0 || has_other_terms || (design.axis == kSamples && g < problem.n_features())) return;
  targets_ = problem.data.times(design.axis, design.weighted, workers);
  if (design.axis == kSamples) {
    targets_.rowwise() -= cross(baseline.intercept, design.weighted, workers).row(0);
  }
}

bool GaussianItems::has_all() const {
  for (Size item = 0; item < problem_.data.size(design_.axis); ++item) {
    if (!has(item)) return false;
  }
  return true;
}

double GaussianItems::improve(Size item, double precision, const ItemPrior& prior, double settled,
                              bool hurries, Vector& residuals, Vector& values) const {
  const auto targets = targets_.row(item).transpose();
  const Dense& gram = design_.gaussian_gram;
  const double variance = 1 / precision;
  find_residuals(gram, targets, values, residuals);
  const Vector before = hurries ? values : Vector();
  const double explained_before = values.dot(targets + residuals);
  solve_lasso(gram, prior.rates * variance, design_.ridges * variance, settled * variance,
              residuals, values);
  const double explained = values.dot(targets + residuals);
  if (!hurries || values == before) return explained;
  const Vector far = relaxed(before, values);
  find_residuals(gram, targets, far, residuals);
  const double explained_far = far.dot(targets + residuals);
  if (precision * (explained_far - explained_before) / 2 <
      prior.cost(design_, far) - prior.cost(design_, before)) {
    return explained;
  }
  values = far;
  return explained_far;
}

WeightedItems::WeightedItems(const Design& design, Manner manner, const Workers& workers)
    : design_(design),
      regressors_(design.columns, workers),
      reaches_(design.columns.cwiseAbs().colwise().maxCoeff()),
      manner_(manner) {}

// A loading that shrinks raises its rate, which shrinks it further. Those turns need no look at the
// cells, so they are all taken now.
Vector WeightedItems::hurried(ItemGram& gram, const Vector& from, Vector to, Vector residuals,
                              ItemPrior& prior) const {
  constexpr int kMostTurns = 10;
  constexpr double kSettledRate = 0.01;
  for (int turn = 0; turn < kMostTurns && prior.follow(to) > kSettledRate; ++turn) {
    solve_lasso(gram, prior.rates, design_.ridges, manner_.settled, residuals, to);
  }
  Vector far = relaxed(from, to);
  prior.follow(far);
  return far;
}

// A short step by Newton's weights is sure to gain, without a look at the cells.
std::optional<double> WeightedItems::gain_of(const Vector& step, double added_cost,
                                             const Origin& origin, ItemGram* newton_gram,
                                             Cells& cells) const {
  const double furthest = furthest_move(step);
  const bool is_tiny = furthest < kTinyMove;
  if (newton_gram != nullptr && (is_tiny || !manner_.is_exact)) {
    const bool is_gaussian = cells.n_gaussian() == origin.natural.size();
    const double gain = least_gain(*newton_gram, origin.gradient, step, is_gaussian ? 0 : furthest);
    if (is_tiny || gain >= added_cost) return gain;
  }
  Array moved = origin.natural;
  regressors_.add(step, moved);
  const double gain = cells.evaluate(moved) - origin.log_likelihood;
  return gain >= added_cost ? std::optional(gain) : std::nullopt;
}

double WeightedItems::improve(const Array& natural, Cells& cells, ItemPrior& prior,
                              Vector& values) const {
  const double before = cells.evaluate(natural);
  const Origin origin{natural, before, regressors_.dots(cells.gradients())};
  const double cost = prior.cost(design_, values);
  for (const bool is_newton : {true, false}) {
    if (is_newton && !manner_.tries_newton) continue;
    Vector next = values;
    Vector residuals = origin.gradient;
    ItemGram gram(design_, regressors_, cells,
                  is_newton ? cells.newton_weights() : cells.bound_weights(), values);
    solve_lasso(gram, prior.rates, design_.ridges, manner_.settled, residuals, next);
    if (next == values) break;
    const auto gain_at = [&](const Vector& tried, const ItemPrior& its_prior) {
      return gain_of(tried - values, its_prior.cost(design_, tried) - cost, origin,
                     is_newton ? &gram : nullptr, cells);
    };
    if (is_newton && manner_.hurries && furthest_move(next - values) >= kTinyMove) {
      ItemPrior moved = prior;
      const Vector far = hurried(gram, values, next, residuals, moved);
      if (const auto gain = gain_at(far, moved)) {
        prior = std::move(moved);
        values = far;
        return before + *gain;
      }
    }
    if (const auto gain = gain_at(next, prior)) {
      values = next;
      return before + *gain;
    }
    if (is_newton) cells.evaluate(natural);
  }
  return before;
}

}  // namespace bayesbiclust::gbc
