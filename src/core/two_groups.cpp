#include "core/two_groups.h"

#include <cmath>
#include <utility>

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
  // Sums weighted by a precision, for a mean, and by its square, for a variance.
  struct Sums {
    double precision = kTiny;
    double shift = 0;
    double precision2 = kTiny;
    double excess = 0;
    void add(double weight, double residual, double inverse, double variance) {
      precision += weight * inverse;
      shift += weight * inverse * residual;
      precision2 += weight * inverse * inverse;
      excess += weight * inverse * inverse * (residual * residual - variance);
    }
  };
  // As weigh(), for all the estimates at once. The columns are the groups.
  const Size size = estimates.size();
  const Array deviations = estimates.array() - centre;
  const Array of_background = (background_variance + variances.array()).inverse();
  const Array of_members = (member_variance + variances.array()).inverse();
  Eigen::ArrayX3d weights(size, 3);
  weights.col(0) = -0.5 * deviations.square() * of_background;
  weights.col(1) = -0.5 * (deviations - gap).square() * of_members;
  weights.col(2) = -0.5 * (deviations + gap).square() * of_members;
  const Array highest = weights.col(0).max(weights.col(1)).max(weights.col(2));
  for (Size g = 0; g < 3; ++g) weights.col(g) = (weights.col(g) - highest).max(kLeastExponent);
  weights = exp_of(std::move(weights));
  const Array member_roots = of_members.sqrt();
  weights.col(0) *= shares[0] * of_background.sqrt();
  weights.col(1) *= shares[1] * member_roots;
  weights.col(2) *= shares[2] * member_roots;
  const Array totals = weights.col(0) + weights.col(1) + weights.col(2);
  const double log_likelihood = highest.sum() + log_of(totals).sum();

  std::array<double, 3> counts{};
  Sums background;
  Sums members;
  for (Size i = 0; i < size; ++i) {
    const double unit = 1 / totals[i];
    const std::array<double, 3> chances{weights(i, 0) * unit, weights(i, 1) * unit,
                                        weights(i, 2) * unit};
    counts = {counts[0] + chances[0], counts[1] + chances[1], counts[2] + chances[2]};
    background.add(chances[0], deviations[i], of_background[i], variances[i]);
    members.add(chances[1], deviations[i] - gap, of_members[i], variances[i]);
    members.add(chances[2], -deviations[i] - gap, of_members[i], variances[i]);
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
