#include "core/factor_groups.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>

#include "core/kmeans.h"

namespace bayesbiclust {
namespace {

constexpr Size kMostGroups = 20;
constexpr double kMostLoss = 0.02;     // of the factors' sum of squares, beyond the noise in them
constexpr double kMostSize = 0.9;      // of the new loadings, as a share of the old
constexpr double kClearLoading = 3.5;  // standard errors

Size count_clear(const Dense& scores, const Dense& loadings) {
  return ((loadings * scores.colwise().norm().asDiagonal()).array().abs() > kClearLoading).count();
}

// samples x groups, of zeros and ones.
Dense find_groups(const Factors& factors, Random& random, Monitor& monitor) {
  const Dense scaled = factors[kSamples] * factors[kFeatures].colwise().norm().asDiagonal();
  Matrix points(static_cast<std::size_t>(scaled.rows()), static_cast<std::size_t>(scaled.cols()));
  std::copy_n(scaled.data(), scaled.size(), points.row(0));
  Dense groups = Dense::Zero(scaled.rows(), scaled.cols() + 1);
  Size i = 0;
  for (const std::size_t label : kmeans(points, points.cols() + 1, random, monitor)) {
    groups(i++, static_cast<Size>(label)) = 1;
  }
  return groups;
}

// Rows of unit length, each the furthest of the `effects` from the span of those before it.
Dense furthest_directions(const Dense& effects) {
  const Size k = effects.cols();
  Dense directions(k, k);
  Dense left = effects;
  for (Size c = 0; c < k; ++c) {
    Size furthest = 0;
    left.rowwise().squaredNorm().maxCoeff(&furthest);
    directions.row(c) = effects.row(furthest).normalized();
    const Vector along = left.row(furthest).normalized();
    left -= (left * along) * along.transpose();
  }
  return directions;
}

// Moves each direction to the mean of the features that nearly follow it.
void centre_directions(const Dense& effects, Dense& directions) {
  constexpr double kInLine = 0.8;  // as a cosine
  const Dense along = product(effects, directions.transpose());
  Dense sums = directions;
  for (Size j = 0; j < effects.rows(); ++j) {
    Size nearest = 0;
    const double size = along.row(j).cwiseAbs().maxCoeff(&nearest);
    if (size > kInLine * effects.row(j).norm()) {
      sums.row(nearest) += along(j, nearest) * effects.row(j);
    }
  }
  directions = sums.rowwise().normalized();
}

}  // namespace

void anchor_to_features(const NumericData& data, Factors& factors, const Workers& workers) {
  const Size k = factors[kSamples].cols();
  if (k < 2 || k >= kMostGroups) return;
  const Dense centred = factors[kSamples].rowwise() - factors[kSamples].colwise().mean();
  const Eigen::FullPivLU<Eigen::MatrixXd> gram(cross(centred, centred));
  if (!gram.isInvertible()) return;
  const Dense sums = data.times(kFeatures, centred, workers);
  const Dense whitening = Eigen::LLT<Eigen::MatrixXd>(gram.inverse()).matrixL();
  Dense effects = product(sums, whitening);
  // Features of noise have no say.
  const double least = static_cast<double>(k) + 4 * std::sqrt(2 * static_cast<double>(k));
  const Vector is_clear = (effects.rowwise().squaredNorm().array() > least).cast<double>();
  effects = is_clear.asDiagonal() * effects;
  Dense directions = furthest_directions(effects);
  for (int round = 0; round < 5; ++round) centre_directions(effects, directions);
  const Eigen::FullPivLU<Eigen::MatrixXd> solver(directions);
  if (!directions.allFinite() || !solver.isInvertible()) return;
  const Dense scores = product(product(centred, whitening), directions.transpose());
  const Dense loadings = product(sums, whitening) * solver.inverse();
  const auto size_of = [&](const Dense& by_sample, const Dense& by_feature) {
    return is_clear.dot(by_feature.cwiseAbs() * by_sample.colwise().norm().transpose());
  };
  if (size_of(scores, loadings) < kMostSize * size_of(centred, sums * gram.inverse())) {
    const Vector balance = loadings.colwise().norm().cwiseSqrt();
    factors = {scores * balance.asDiagonal(), loadings * balance.cwiseInverse().asDiagonal()};
  }
}

void split_into_groups(Factors& factors, Random& random, Monitor& monitor) {
  const Dense& scores = factors[kSamples];
  const Dense& loadings = factors[kFeatures];
  if (scores.cols() < 2 || scores.cols() >= kMostGroups) return;
  const Dense groups = find_groups(factors, random, monitor);
  const Vector sizes = groups.colwise().sum();
  if (sizes.minCoeff() == 0) return;
  const Dense centres = sizes.cwiseInverse().asDiagonal() * cross(groups, scores);
  const Dense gram = cross(loadings, loadings);
  const auto squares = [&](const Dense& part) {
    return cross(part, part).cwiseProduct(gram).sum();
  };
  const double noise = 2 * static_cast<double>(scores.size());
  if (squares(scores - product(groups, centres)) > noise + kMostLoss * squares(scores)) return;

  Dense effects = product(loadings, centres.transpose());
  for (Size j = 0; j < effects.rows(); ++j) effects.row(j).array() -= quantile(effects.row(j), 0.5);
  if (10 * count_clear(groups, effects) < 9 * count_clear(scores, loadings))
    factors = {groups, effects};
}

}  // namespace bayesbiclust
