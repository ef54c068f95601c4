#include "space/valley.h"

#include <algorithm>
#include <cmath>

#include "space/mixture.h"

namespace bayesbiclust::space {

namespace {

// The density is read at so many steps between the groups' medians, and so many beyond each.
constexpr Size kStepsBetween = 40;
constexpr Size kStepsBeyond = 10;
// What turns the median absolute deviation of a normal distribution into its standard deviation.
constexpr double kMadToDeviation = 1.4826;

double squares_about_mean(const Vector& values) {
  return (values.array() - values.mean()).square().sum();
}

// Silverman's rule, with no side taken to be under half as wide as both are together.
double bandwidth_of(const Vector& odds, double median, double spread) {
  const auto n = static_cast<double>(odds.size());
  const double deviation = std::min(std::sqrt(squares_about_mean(odds) / (n - 1)),
                                    kMadToDeviation * quantile((odds.array() - median).abs(), 0.5));
  return std::max({deviation, spread / 2, 1e-9}) * std::pow(n, -0.2);
}

double density_at(double place, const Vector& odds, double bandwidth) {
  Vector terms = ((odds.array() - place) * (1 / bandwidth)).square() / -2;
  available_kernels().front().exp(terms.data(), static_cast<std::size_t>(terms.size()));
  return terms.mean() / bandwidth;
}

}  // namespace

double valley_between(const std::array<GroupSample, 2>& groups, const Dense& blur, double width,
                      Monitor& monitor) {
  const Size n_first = groups[0].points.cols();
  const Size n_second = groups[1].points.cols();
  if (std::min(n_first, n_second) < 2) return 1;
  const Size n = n_first + n_second;
  const Dense points = side_by_side(groups[0].points, groups[1].points);
  Dense shares = Dense::Zero(2, n);
  shares.row(0).head(n_first).setOnes();
  shares.row(1).tail(n_second).setOnes();
  const Mixture mixture = estimate_groups(
      sum_groups(points, shares), scatter_of(points) + static_cast<double>(n) * blur, n, width);
  const Dense log_weights = weigh_samples(mixture, points, shares, {1, monitor}).log_weights;
  const Vector all_odds = log_weights.row(1) - log_weights.row(0);
  const std::array<Vector, 2> odds{all_odds.head(n_first), all_odds.tail(n_second)};
  const std::array<double, 2> medians{quantile(odds[0], 0.5), quantile(odds[1], 0.5)};
  if (!(medians[0] < medians[1])) return 1;

  // The steps between levels are filled, as in the search for gaps.
  const Vector direction =
      mixture.whitening * (mixture.centres.row(1) - mixture.centres.row(0)).transpose();
  const double hidden = 3 * direction.dot(blur * direction);
  const double spread = std::sqrt((squares_about_mean(odds[0]) + squares_about_mean(odds[1])) /
                                  static_cast<double>(n - 1));
  const double step = (medians[1] - medians[0]) / kStepsBetween;
  Vector density = Vector::Zero(kStepsBetween + 2 * kStepsBeyond + 1);
  for (std::size_t side = 0; side < 2; ++side) {
    const double own = bandwidth_of(odds[side], medians[side], spread);
    const double bandwidth = std::sqrt(own * own + hidden);
    for (Size at = 0; at < density.size(); ++at) {
      const double place = medians[0] + step * static_cast<double>(at - kStepsBeyond);
      density[at] += groups[side].size * density_at(place, odds[side], bandwidth);
    }
  }
  double valley = 1;
  for (Size at = kStepsBeyond; at <= kStepsBeyond + kStepsBetween; ++at) {
    const double peak =
        std::min(density.head(at + 1).maxCoeff(), density.tail(density.size() - at).maxCoeff());
    valley = std::min(valley, density[at] / std::max(peak, 1e-300));
  }
  return valley;
}

}  // namespace bayesbiclust::space
