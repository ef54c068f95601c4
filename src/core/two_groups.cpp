#include "core/two_groups.h"

#include <algorithm>
#include <cmath>

#include "core/best_cut.h"
#include "core/lines.h"
#include "core/log_math.h"

namespace bayesbiclust {

namespace {

// Within this, two climbs have reached the same mixture.
constexpr double kLeastLead = 1;
// Below the highest, which keeps the weights clear of denormals.
constexpr double kLeastExponent = -100;

// The highest log-likelihood of one normal group, with the constant of TwoGroups::step().
double one_group(const Vector& estimates, const Vector& variances, double noise) {
  Eigen::ArrayXd precisions = (variances.array() + noise).inverse();
  Eigen::ArrayXd squares;
  for (int round = 0; round < 10; ++round) {
    const double mean = (precisions * estimates.array()).sum() / precisions.sum();
    squares = (estimates.array() - mean).square();
    const double spread =
        (precisions.square() * (squares - variances.array())).sum() / precisions.square().sum();
    precisions = (variances.array() + std::max(spread, 0.0)).inverse();
  }
  return (log_of(precisions) - precisions * squares).sum() / 2;
}

}  // namespace

// Each group's posterior probability.
void TwoGroups::weigh(double deviation, double variance, std::array<double, 3>& weights) const {
  const double background = 1 / (background_variance + variance);
  const double member = 1 / (member_variance + variance);
  const std::array<double, 3> exponents{-deviation * deviation * background / 2,
                                        -(deviation - gap) * (deviation - gap) * member / 2,
                                        -(deviation + gap) * (deviation + gap) * member / 2};
  const double highest = *std::max_element(exponents.begin(), exponents.end());
  double total = 0;
  for (std::size_t g = 0; g < 3; ++g) {
    weights[g] = shares[g] * std::sqrt(g == 0 ? background : member) *
                 std::exp(std::max(exponents[g] - highest, kLeastExponent));
    total += weights[g];
  }
  for (double& weight : weights) weight /= total;
}

TwoGroups::Posterior TwoGroups::posterior(double estimate, double variance, double odds) const {
  const double deviation = estimate - centre;
  std::array<double, 3> weights{};
  weigh(deviation, variance, weights);
  if (odds != 1) {
    weights[0] /= odds;
    const double total = weights[0] + weights[1] + weights[2];
    for (double& weight : weights) weight /= total;
  }
  const double background = background_variance / (background_variance + variance);
  const double member = member_variance / (member_variance + variance);
  const double is_member = std::min(weights[1] + weights[2], 1.0);
  const std::array<double, 3> means{background * deviation, gap + member * (deviation - gap),
                                    member * (deviation + gap) - gap};
  const double mean = weights[0] * means[0] + weights[1] * means[1] + weights[2] * means[2];
  double spread = variance * (weights[0] * background + is_member * member);
  for (std::size_t g = 0; g < 3; ++g) spread += weights[g] * (means[g] - mean) * (means[g] - mean);
  return {centre + mean, spread, is_member};
}

// The background is first taken from the shortest interval that holds half of the estimates, which
// members on one side do not pull towards them.
void TwoGroups::guess(const Vector& estimates, const Vector& variances, double noise,
                      Bounds bounds) {
  const Vector sorted = bayesbiclust::sorted(estimates);
  const Size span = sorted.size() / 2;
  const Size n_intervals = sorted.size() - span;
  Size first = 0;
  double spread = (sorted.tail(n_intervals) - sorted.head(n_intervals)).minCoeff(&first) / 1.35;
  centre = bounds.is_at_zero ? 0 : (sorted[first] + sorted[first + span]) / 2;
  if (bounds.is_at_zero) spread = quantile(estimates.cwiseAbs(), 0.25) / 0.32;
  background_variance = std::clamp(spread * spread - noise, 0.0, bounds.widest * bounds.widest);
  const Eigen::ArrayXd distances = (estimates.array() - centre).abs();
  const Eigen::ArrayXd far =
      (distances.square() > 9 * (background_variance + variances.array())).cast<double>();
  gap = ((far * distances).sum() + 4 * std::sqrt(background_variance + noise)) / (far.sum() + 1);
  member_variance = gap * gap / 4;
  const double share = (far.sum() + 0.5) / static_cast<double>(far.size() + 1);
  shares = {1 - share, share / 2, share / 2};
}

double TwoGroups::step(const Vector& estimates, const Vector& variances, double noise,
                       Bounds bounds) {
  constexpr double kTiny = 1e-200;
  // As weigh(), for a stretch of the estimates at a time, which stays in the cache.
  constexpr Size kStretch = 256;
  using Stretch = Eigen::Array<double, Eigen::Dynamic, 1, Eigen::ColMajor, kStretch>;
  // Sums weighted by a precision, for a mean, and by its square, for a variance.
  struct Sums {
    double precision = kTiny;
    double shift = 0;
    double precision2 = kTiny;
    double excess = 0;
  };
  const Size size = estimates.size();
  double log_likelihood = 0;
  std::array<double, 3> counts{};
  Sums background;
  Sums members;
  for (Size first = 0; first < size; first += kStretch) {
    const Size length = std::min(kStretch, size - first);
    const auto own = variances.segment(first, length).array();
    const Stretch deviations = estimates.segment(first, length).array() - centre;
    const Stretch of_background = (background_variance + own).inverse();
    const Stretch of_members = (member_variance + own).inverse();
    const Stretch at_rest = -0.5 * deviations.square() * of_background;
    const Stretch above = -0.5 * (deviations - gap).square() * of_members;
    const Stretch below = -0.5 * (deviations + gap).square() * of_members;
    const Stretch highest = at_rest.max(above).max(below);
    const auto weights_of = [&](const Stretch& exponents) {
      Stretch weights = (exponents - highest).max(kLeastExponent);
      available_kernels().front().exp(weights.data(), static_cast<std::size_t>(length));
      return weights;
    };
    // Each weight is over the root of the members' precision, which the log-likelihood gets back.
    std::array<Stretch, 3> chances{
        shares[0] * weights_of(at_rest) * (of_background * (member_variance + own)).sqrt(),
        shares[1] * weights_of(above), shares[2] * weights_of(below)};
    const Stretch totals = chances[0] + chances[1] + chances[2];
    log_likelihood += highest.sum() + log_of<Stretch>(totals.square() * of_members).sum() / 2;
    const Stretch units = totals.inverse();
    for (std::size_t g = 0; g < 3; ++g) {
      chances[g] *= units;
      counts[g] += chances[g].sum();
    }
    const auto add = [&](Sums& sums, const Stretch& inverses, const auto& weights,
                         const auto& residuals, const auto& squares) {
      sums.precision += (weights * inverses).sum();
      sums.shift += (residuals * inverses).sum();
      sums.precision2 += (weights * inverses.square()).sum();
      sums.excess += ((squares - weights * own) * inverses.square()).sum();
    };
    add(background, of_background, chances[0], chances[0] * deviations,
        chances[0] * deviations.square());
    add(members, of_members, chances[1] + chances[2],
        chances[1] * (deviations - gap) - chances[2] * (deviations + gap),
        chances[1] * (deviations - gap).square() + chances[2] * (deviations + gap).square());
  }
  const auto n = static_cast<double>(size);
  for (std::size_t g = 0; g < 3; ++g) shares[g] = (counts[g] + 0.1) / (n + 0.3);
  if (!bounds.is_at_zero) centre += background.shift / background.precision;
  background_variance =
      std::clamp(background.excess / background.precision2, 0.0, bounds.widest * bounds.widest);
  // Members stay apart from the background, or they would only fatten its tails. Their own tails
  // are the heavier, so that no far estimate falls back to the background.
  gap = std::max(gap + members.shift / members.precision,
                 2.5 * std::sqrt(background_variance + noise));
  member_variance = std::clamp(members.excess / members.precision2,
                               std::max(background_variance, gap * gap / 25), gap * gap / 6);
  return log_likelihood;
}

// The shortest half would span both of two large groups.
void TwoGroups::guess_halves(const Vector& estimates, double noise) {
  const Vector sorted = sorted_about_mean(estimates);
  const Size n = sorted.size();
  const Size below = best_cut(sorted, std::max<Size>(n / 5, 2)).below;
  const double low = sorted.head(below).mean();
  const double high = sorted.tail(n - below).mean();
  const double share = static_cast<double>(std::min(below, n - below)) / static_cast<double>(n);
  const bool is_above = 2 * below >= n;
  centre = estimates.mean() + (is_above ? low : high);
  gap = high - low;
  const double within =
      sorted.squaredNorm() / static_cast<double>(n) - share * (1 - share) * gap * gap;
  background_variance = member_variance = std::max(within - noise, 0.0);
  shares = {1 - share, is_above ? share : 1e-3, is_above ? 1e-3 : share};
}

double TwoGroups::fit(const Vector& estimates, const Vector& variances, double noise,
                      Bounds bounds) {
  guess(estimates, variances, noise, bounds);
  double log_likelihood = climb(estimates, variances, noise, bounds);
  if (!bounds.may_halve || estimates.size() < 4) return log_likelihood;
  TwoGroups halves;
  halves.guess_halves(estimates, noise);
  const double rival = halves.climb(estimates, variances, noise, bounds);
  if (rival > log_likelihood + kLeastLead) {
    *this = halves;
    log_likelihood = rival;
  }
  evidence = log_likelihood - one_group(estimates, variances, noise);
  return log_likelihood;
}

double TwoGroups::climb(const Vector& estimates, const Vector& variances, double noise,
                        Bounds bounds) {
  constexpr int kMostSteps = 30;
  double log_likelihood = kLogZero;
  for (int done = 0; done < kMostSteps; ++done) {
    const double before = log_likelihood;
    log_likelihood = step(estimates, variances, noise, bounds);
    if (std::abs(log_likelihood - before) < 0.01 + 2e-5 * static_cast<double>(estimates.size()))
      break;
  }
  return log_likelihood;
}

}  // namespace bayesbiclust
