#include "mfa/start.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/kmeans.h"
#include "mfa/grouping.h"

namespace bayesbiclust::mfa {

namespace {

// The share, the means and, as the noise, the whole variances. Missing cells are left out.
Parameters moments(const Data& data, const Row& weights) {
  const double total = weights.sum();
  if (!(total > 0)) throw Degenerate();
  Parameters result;
  result.share = total / static_cast<double>(data.n_samples());
  result.mean.resize(data.n_features());
  result.noise.resize(data.n_features());
  for (Size j = 0; j < data.n_features(); ++j) {
    const Row seen = data.is_complete() ? weights : Row(weights * data.observed.row(j));
    const double count = std::max(seen.sum(), 1e-12);
    result.mean[j] = (seen * data.values.row(j)).sum() / count;
    result.noise[j] = (seen * (data.values.row(j) - result.mean[j]).square()).sum() / count;
  }
  return result;
}

// Weighted so that a row's sum of squares is the feature's variance within the scope's components.
// A sample counts only for the likeliest of them.
Dense residuals_in(const Data& data, const Rows& probabilities,
                   const std::vector<Parameters>& parameters, const Scope& scope) {
  const auto rows = probabilities.middleRows(static_cast<Size>(scope.first),
                                             static_cast<Size>(scope.end - scope.first));
  const Row weights = rows.colwise().sum();
  const Row roots = (weights / weights.sum()).sqrt();
  std::vector<Size> samples;
  std::vector<const Vector*> means;
  for (Size i = 0; i < data.n_samples(); ++i) {
    if (weights[i] < 1e-3 * weights.mean()) continue;
    Size likeliest = 0;
    rows.col(i).maxCoeff(&likeliest);
    samples.push_back(i);
    means.push_back(&parameters[scope.first + static_cast<std::size_t>(likeliest)].mean);
  }
  Dense residuals(data.n_features(), static_cast<Size>(samples.size()));
  for (Size j = 0; j < data.n_features(); ++j) {
    for (std::size_t at = 0; at < samples.size(); ++at) {
      const Size i = samples[at];
      const double seen = data.is_complete() ? 1 : data.observed(j, i);
      residuals(j, static_cast<Size>(at)) = (data.values(j, i) - (*means[at])[j]) * roots[i] * seen;
    }
  }
  return residuals;
}

Places start_places(Dense residuals, const Start& start, const Scope& scope, bool has_signs,
                    Random& random, Monitor& monitor) {
  const Size q = start.n_groups[scope.first];
  const Parameters& from = start.from[scope.first + random.below(scope.end - scope.first)];
  if (from.n_groups() == q) return from.places;
  for (Size j = 0; j < residuals.rows(); ++j) residuals.row(j).normalize();
  if (start.by_components) return group_by_components(residuals, q, has_signs, random);
  return group_by_centres(residuals, q, has_signs, from.places, from.n_groups(), random, monitor);
}

// Each group's mean covariance, or half the variance of a lone feature. The groups are renumbered
// from the largest, so that components which share T pair like with like.
Vector order_groups(const Dense& residuals, Size n_groups, Places& places) {
  Dense sums = Dense::Zero(n_groups, residuals.cols());
  Eigen::ArrayXd sizes = Eigen::ArrayXd::Zero(n_groups);
  Eigen::ArrayXd variances = Eigen::ArrayXd::Zero(n_groups);
  Size j = 0;
  for (const Place& place : places) {
    sums.row(place.group) += place.sign * residuals.row(j);
    variances[place.group] += residuals.row(j++).squaredNorm();
    ++sizes[place.group];
  }
  const Eigen::ArrayXd pairs = (sizes * (sizes - 1)).max(1);
  const Vector covariances =
      (sizes > 1)
          .select((sums.rowwise().squaredNorm().array() - variances) / pairs, variances / 2)
          .max(variances / sizes / 20);
  const std::vector<Size> order = descending_order(covariances);
  std::vector<Size> ranks(order.size());
  for (std::size_t r = 0; r < order.size(); ++r) {
    ranks[static_cast<std::size_t>(order[r])] = static_cast<Size>(r);
  }
  for (Place& place : places) place.group = ranks[static_cast<std::size_t>(place.group)];
  return entries_of(covariances, order);
}

void pool(std::vector<Parameters>& parameters, Vector Parameters::*field) {
  Vector mean = Vector::Zero((parameters[0].*field).size());
  for (const Parameters& one : parameters) mean += one.share * (one.*field);
  for (Parameters& one : parameters) one.*field = mean;
}

}  // namespace

Labels start_partition(const Data& data, std::size_t n_components, std::size_t start,
                       Random& random, Monitor& monitor) {
  const auto n = static_cast<std::size_t>(data.n_samples());
  if (start % 3 == 0 || n_components == 1) {
    Labels labels(n);
    for (std::size_t i = 0; i < n; ++i) labels[i] = i % n_components;
    random.shuffle(labels);
    return labels;
  }
  std::vector<Size> features(static_cast<std::size_t>(data.n_features()));
  std::iota(features.begin(), features.end(), 0);
  if (start % 3 == 2) {
    random.shuffle(features);
    features.resize((features.size() + 1) / 2);
  }
  Matrix points(n, features.size());
  for (std::size_t at = 0; at < features.size(); ++at) {
    for (std::size_t i = 0; i < n; ++i) {
      points(i, at) = data.values(features[at], static_cast<Size>(i));
    }
  }
  return kmeans(points, n_components, random, monitor);
}

std::vector<Parameters> start_parameters(const Data& data, const Constraints& constraints,
                                         const Start& start, Random& random, Monitor& monitor) {
  std::vector<Parameters> parameters;
  for (Size k = 0; k < start.probabilities.rows(); ++k) {
    parameters.push_back(moments(data, start.probabilities.row(k)));
  }
  for (const Scope& scope : scopes(constraints.shared_groups, parameters.size())) {
    const Dense residuals = residuals_in(data, start.probabilities, parameters, scope);
    Places places = start_places(residuals, start, scope, constraints.has_signs, random, monitor);
    Vector variances = order_groups(residuals, start.n_groups[scope.first], places);
    if (constraints.unit_factors) variances.setOnes();
    for (auto k = scope.first; k < scope.end; ++k) {
      parameters[k].places = places;
      parameters[k].factor_variances =
          constraints.unit_factors ? variances : Vector(variances.cwiseMax(data.least_floor));
    }
  }
  if (constraints.shared_factors) pool(parameters, &Parameters::factor_variances);
  for (Parameters& one : parameters) {
    for (Size j = 0; j < data.n_features(); ++j) {
      const double rest = one.noise[j] - one.factor_variances[one.place(j).group];
      one.noise[j] = std::max({rest, one.noise[j] / 4, 2 * data.floors[j]});
    }
    if (constraints.isotropic) one.noise.setConstant(one.noise.mean());
  }
  if (constraints.shared_noise) pool(parameters, &Parameters::noise);
  return parameters;
}

}  // namespace bayesbiclust::mfa
