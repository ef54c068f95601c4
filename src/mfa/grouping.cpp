#include "mfa/grouping.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/components.h"
#include "core/kmeans.h"

namespace bayesbiclust::mfa {

namespace {

// From features x groups. An empty group takes the feature that loses least by joining it.
Places assign(const Dense& loadings, bool has_signs) {
  const Dense fits = has_signs ? Dense(loadings.cwiseAbs()) : loadings;
  std::vector<Size> groups(static_cast<std::size_t>(fits.rows()));
  const auto group = [&](Size j) -> Size& { return groups[static_cast<std::size_t>(j)]; };
  Eigen::ArrayXi sizes = Eigen::ArrayXi::Zero(fits.cols());
  for (Size j = 0; j < fits.rows(); ++j) {
    fits.row(j).maxCoeff(&group(j));
    ++sizes[group(j)];
  }
  for (Size g = 0; g < fits.cols(); ++g) {
    if (sizes[g] > 0) continue;
    const auto loss = [&](Size j) { return fits(j, group(j)) - fits(j, g); };
    Size chosen = -1;
    for (Size j = 0; j < fits.rows(); ++j) {
      if (sizes[group(j)] > 1 && (chosen < 0 || loss(j) < loss(chosen))) chosen = j;
    }
    --sizes[group(chosen)];
    ++sizes[g];
    group(chosen) = g;
  }
  Places places;
  for (Size j = 0; j < fits.rows(); ++j) {
    places.push_back({group(j), has_signs && loadings(j, group(j)) < 0 ? -1.0 : 1.0});
  }
  return places;
}

Dense centres_of(const Dense& residuals, const Places& places, Size n_groups) {
  Dense centres = Dense::Zero(n_groups, residuals.cols());
  Size j = 0;
  for (const Place& place : places) centres.row(place.group) += place.sign * residuals.row(j++);
  for (Size g = 0; g < n_groups; ++g) centres.row(g).normalize();
  return centres;
}

}  // namespace

Places group_by_components(const Dense& residuals, Size n_groups, bool has_signs, Random& random) {
  const auto p = static_cast<std::size_t>(residuals.rows());
  const GramProduct correlations_times = [&](const Matrix& by) {
    Matrix result(p, by.cols());
    const auto width = static_cast<Size>(by.cols());
    Eigen::Map<Dense>(result.row(0), residuals.rows(), width) = product(
        residuals, cross(residuals, Eigen::Map<const Dense>(by.row(0), residuals.rows(), width)));
    return result;
  };
  const Matrix leading =
      leading_components(correlations_times, p, static_cast<std::size_t>(n_groups), random);
  Dense loadings = Eigen::Map<const Dense>(leading.row(0), residuals.rows(), n_groups);
  for (Size g = 0; g < n_groups; ++g) {
    loadings.col(g).normalize();
    if (loadings.col(g).array().cube().sum() < 0) loadings.col(g) *= -1;
  }
  return assign(loadings, has_signs);
}

Places group_by_centres(const Dense& residuals, Size n_groups, bool has_signs, const Places& known,
                        Size n_known, Random& random, Monitor& monitor) {
  constexpr int kIterations = 3;
  std::vector<Size> kept(static_cast<std::size_t>(n_known));
  std::iota(kept.begin(), kept.end(), 0);
  random.shuffle(kept);
  kept.resize(static_cast<std::size_t>(std::min(n_known, n_groups)));
  const Dense old_centres = columns_of(centres_of(residuals, known, n_known).transpose(), kept);
  const KMeans search(residuals, has_signs ? Geometry::kAxes : Geometry::kDirections, monitor);
  Dense centres = search.seeded(old_centres.transpose(), n_groups, random);
  search.settle(centres, kIterations);
  return assign(product(residuals, centres.transpose()), has_signs);
}

}  // namespace bayesbiclust::mfa
