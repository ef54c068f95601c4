#include "gbc/cells.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/kernels.h"
#include "core/log_gamma.h"

namespace bayesbiclust::gbc {

namespace {

constexpr double kLeastSize = 0.02;
constexpr double kMostSizeOverMean = 1000;

double softplus(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }

// Kernels::binomial for any number of cells. The last few are filled up with cells of no trials.
double binomial_terms(const BinomialCells& cells, std::size_t n) {
  const Kernels& kernels = available_kernels().front();
  const std::size_t rest = n % kRowStep;
  const std::size_t whole = n - rest;
  const double sum = kernels.binomial(cells, whole);
  if (rest == 0) return sum;
  std::array<double, kRowStep> logits{};
  std::array<double, kRowStep> counts{};
  std::array<double, kRowStep> trials{};
  std::array<double, kRowStep> gradients{};
  std::array<double, kRowStep> curvatures{};
  std::copy_n(cells.logits + whole, rest, logits.data());
  std::copy_n(cells.counts + whole, rest, counts.data());
  std::copy_n(cells.trials + whole, rest, trials.data());
  const double last = kernels.binomial(
      {logits.data(), counts.data(), trials.data(), gradients.data(), curvatures.data()}, kRowStep);
  std::copy_n(gradients.data(), rest, cells.gradients + whole);
  std::copy_n(curvatures.data(), rest, cells.curvatures + whole);
  return sum + last;
}

}  // namespace

Cells::Cells(const Problem& problem, Axis axis) : problem_(problem), axis_(axis) {
  if (axis == kSamples) shifts_ = problem.is_count * problem.sizes.log();
}

void Cells::load(Size item, const Vector& precisions) {
  item_ = item;
  if (axis_ == kSamples && problem_.by_sample.size() > 0) {
    values_ = problem_.by_sample.row(item);
  } else {
    problem_.data.read(axis_, item, values_);
  }
  const Size n = values_.size();
  if (axis_ == kSamples) {
    n_gaussian_ = problem_.n_gaussian;
    // A new sample may exceed trials that were taken from the fitted ones.
    trials_ = (problem_.sizes + problem_.is_negbin * values_.array()).max(values_.array());
    trials_.head(n_gaussian_) = precisions.head(n_gaussian_);
  } else {
    n_gaussian_ = item < problem_.n_gaussian ? n : 0;
    const double base = n_gaussian_ > 0 ? precisions[item] : problem_.sizes[item];
    trials_ = base + problem_.is_negbin[item] * values_.array();
    shifts_.setConstant(n, problem_.is_count[item] * std::log(problem_.sizes[item]));
  }
  lacks_gaussian_ = false;
  for (const Size at : problem_.data.missing(axis_, item)) {
    trials_[at] = 0;
    lacks_gaussian_ |= at < n_gaussian_;
  }
}

Array Cells::natural(const Baseline& baseline, const Eigen::Ref<const Vector>& values,
                     const Dense& others) const {
  const bool is_sample = axis_ == kSamples;
  Array sum = is_sample ? Array(baseline.intercept)
                        : Array::Constant(values_.size(), baseline.intercept[item_]);
  const Dense& own = is_sample ? baseline.depths : problem_.layers;
  const Dense& across = is_sample ? problem_.layers : baseline.depths;
  for (Size layer = 0; layer < own.cols(); ++layer) {
    if (own(item_, layer) != 0) sum += own(item_, layer) * across.col(layer).array();
  }
  const Factors& offsets = problem_.offsets;
  if (offsets[axis_].cols() > 0) {
    sum += (offsets[other(axis_)] * offsets[axis_].row(item_).transpose()).array();
  }
  add_rows(values, others, sum);
  return sum;
}

double Cells::evaluate(const Array& natural) {
  const Size g = n_gaussian_;
  const Size m = values_.size() - g;
  gradients_.resize(g + m);
  curvatures_.resize(g + m);
  const auto errors = values_.array().head(g) - natural.head(g);
  gradients_.head(g) = trials_.head(g) * errors;
  curvatures_.head(g) = trials_.head(g);
  const double gaussian = -(gradients_.head(g) * errors).sum() / 2;

  logits_ = natural.tail(m) - shifts_.tail(m);
  // A feature without loadings has one logit, whose terms are worked out once.
  if (axis_ == kFeatures && m > 0 && (logits_ == logits_[0]).all()) {
    const double logit = logits_[0];
    const double odds = std::exp(std::max(-std::abs(logit), kExpFloor));
    const double larger = 1 / (1 + odds);  // of the two chances
    gradients_ = values_.array() - trials_ * (logit < 0 ? odds * larger : larger);
    curvatures_ = trials_ * (odds * larger * larger);
    const double paying = logit < 0 ? values_.sum() : (values_.array() - trials_).sum();
    return paying * logit - trials_.sum() * std::log1p(odds);
  }
  return gaussian + binomial_terms({logits_.data(), values_.data() + g, trials_.data() + g,
                                    gradients_.data() + g, curvatures_.data() + g},
                                   static_cast<std::size_t>(m));
}

Array Cells::newton_weights() const {
  Array weights(curvatures_.size());
  const Size m = logits_.size();
  weights.head(n_gaussian_) = curvatures_.head(n_gaussian_);
  weights.tail(m) = curvatures_.tail(m).max(gradients_.tail(m).abs() * (1 / kLongestStep));
  return weights;
}

Array Cells::bound_weights() const {
  Array weights = trials_;
  const Array halves = (logits_.abs() / 2).max(1e-8);
  weights.tail(halves.size()) *= halves.tanh() / (4 * halves);
  return weights;
}

Array Cells::link_residuals() const {
  if (n_gaussian_ > 0) return gradients_ / trials_.max(1e-300);
  const auto counts = values_.array();
  if (problem_.is_count[item_] != 0) {
    return ((counts + 0.5) / ((logits_ + shifts_).exp() + 0.5)).log();
  }
  return ((counts + 0.5) / (trials_ - counts + 0.5)).log() - logits_;
}

double Cells::loss(Size at, double term) const {
  if (at < n_gaussian_) return term * (gradients_[at] + trials_[at] * term / 2);
  const double logit = logits_[at - n_gaussian_];
  return values_[at] * term - trials_[at] * (softplus(logit) - softplus(logit - term));
}

double Cells::constant() const {
  const double less = problem_.is_negbin[item_];
  double sum = 0;
  for (Size at = 0; at < values_.size(); ++at) {
    if (values_[at] == 0) continue;
    const double top = trials_[at] + 1 - less;
    sum += log_gamma(top) - log_gamma(top - values_[at]) - log_gamma(values_[at] + 1);
  }
  return sum;
}

// Newton's method in 1 / size, on the reciprocal of the statistic, which is nearly linear.
double Cells::matching_size(double n_free) const {
  constexpr int kSteps = 8;
  const Array means = (logits_ + shifts_).min(60).exp().max(1e-8);
  const Array squares = (trials_ > 0).select((values_.array() - means).square() / means, 0.0);
  const double least = 1 / (kMostSizeOverMean * (1 + means.mean()));
  double dispersion = least;
  for (int step = 0; step < kSteps; ++step) {
    const Array shares = (1 + dispersion * means).inverse();
    const double statistic = (squares * shares).sum();
    const double slope = (squares * means * shares.square()).sum() + 1e-300;
    dispersion = std::clamp(dispersion + (statistic / n_free - 1) * statistic / slope, least,
                            1 / kLeastSize);
  }
  return 1 / dispersion;
}

}  // namespace bayesbiclust::gbc
