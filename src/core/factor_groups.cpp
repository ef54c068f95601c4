#include "core/factor_groups.h"

#include "core/kmeans.h"

namespace bayesbiclust {
namespace {

constexpr Size kMostGroups = 20;
constexpr double kMostLoss = 0.02;   // of the factors' sum of squares, beyond the noise in them
constexpr double kClearLoading = 5;  // standard errors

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

}  // namespace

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
