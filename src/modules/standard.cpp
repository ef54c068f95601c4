#include "modules/standard.h"

#include <algorithm>
#include <cmath>

#include "core/eigenpairs.h"
#include "core/numeric_data.h"

namespace bayesbiclust::modules {

namespace {

// What is left of a feature, or of the spectrum, below this share is rounding.
constexpr double kNothingLeft = 1e-10;

// Returns the mean.
double read_filled(const Expression& data, std::size_t feature, Vector& cells) {
  cells.setZero(data.n_samples);
  data.read(feature, cells.data());
  if (!std::isnan(cells.sum())) return cells.mean();
  const auto is_missing = cells.array().isNaN().eval();
  const auto n_observed = static_cast<double>(std::max<Size>((!is_missing).count(), 1));
  const double mean = is_missing.select(0, cells).sum() / n_observed;
  cells = is_missing.select(mean, cells);
  return mean;
}

double root_mean_square(const Vector& cells) {
  return std::sqrt(cells.squaredNorm() / static_cast<double>(cells.size()));
}

}  // namespace

double StandardFeatures::read(std::size_t feature, Vector& cells) const {
  const double mean = read_filled(data, feature, cells);
  const double size = root_mean_square(cells);
  cells.array() -= mean;
  if (basis.cols() > 1) cells -= basis * (basis.transpose() * cells);
  const double scale = root_mean_square(cells);
  const bool varies = scale > kNothingLeft * size;
  cells *= varies ? 1 / scale : 0;
  return varies ? scale : 0;
}

Components leading_components(const StandardFeatures& features, bool is_sparse, Size most,
                              Random& random, const Workers& workers) {
  const Size n = features.data.n_samples;
  const Size p = features.n_features;
  Components result{{}, {}, Vector(p), Vector::Zero(n)};
  Vector cells;
  for (Size j = 0; j < p; ++j) {
    workers.monitor.check_at(static_cast<std::size_t>(j));
    result.scales[j] = features.read(static_cast<std::size_t>(j), cells);
    result.loudness += cells.cwiseAbs2() / static_cast<double>(p);
  }
  const NumericData data(n, p, is_sparse, [&](Size j, Vector& column) {
    workers.monitor.check_at(static_cast<std::size_t>(j));
    const double mean = read_filled(features.data, static_cast<std::size_t>(j), column);
    if (!is_sparse) column.array() -= mean;
    column *= result.scales[j] > 0 ? 1 / (result.scales[j] * std::sqrt(static_cast<double>(n))) : 0;
  });
  const Dense basis = features.basis;
  const auto residuals = [&](const Dense& by) -> Dense {
    return by - product(basis, cross(basis, by));
  };
  const auto to_features = [&](const Dense& by) {
    return data.times(kFeatures, residuals(by), workers);
  };
  const auto to_samples = [&](const Dense& by) { return data.times(kSamples, by, workers); };
  const bool is_wide = n < p;
  const auto image = [&](const Dense& by) {
    workers.monitor.check();
    return is_wide ? residuals(to_samples(to_features(by))) : to_features(to_samples(by));
  };
  // There is no restart. What has not converged by then lies in the noise, where any uncorrelated
  // components serve as well.
  constexpr Size kWidth = 16;
  constexpr double kTolerance = 0.01;
  const Spectrum found =
      leading_eigenpairs({image, std::min(n, p)}, {most, kWidth, most / 4 + 6, kTolerance},
                         Dense(std::min(n, p), 0), random);
  const Size k = std::min(found.vectors.cols(),
                          (found.values.array() > kNothingLeft * static_cast<double>(p)).count());
  result.values = found.values.head(k);
  if (k == 0) {
    result.loadings.resize(p, 0);
  } else if (is_wide) {
    result.loadings = to_features(found.vectors.leftCols(k));
  } else {
    result.loadings = found.vectors.leftCols(k) * result.values.cwiseSqrt().asDiagonal();
  }
  return result;
}

SetSums sum_set(const StandardFeatures& features, const Genes& set, const Vector& weights,
                const Vector& levels, Monitor& monitor) {
  const Size n = weights.size();
  const auto m = static_cast<Size>(set.size());
  const double step = levels[1] - levels[0];
  const auto last = static_cast<double>(levels.size() - 1);
  Vector cells;
  Eigen::VectorXi places;
  const auto read = [&](Size j) {
    monitor.check();
    features.read(set[static_cast<std::size_t>(j)], cells);
    cells.array() *= weights.array();
    cells /= root_mean_square(cells) + kNothingLeft;
    places = ((cells.array() - levels[0]) / step + 0.5).max(0).min(last).cast<int>();
    cells = levels[0] + step * places.cast<double>().array();
  };
  SetSums result{Vector::Zero(n), Vector(m), Vector(m), Dense::Zero(m, levels.size())};
  for (Size j = 0; j < m; ++j) {
    read(j);
    result.sums += cells;
    result.squares[j] = cells.squaredNorm();
    for (Size i = 0; i < n; ++i) ++result.shares(j, places[i]);
  }
  result.shares /= static_cast<double>(n);
  for (Size j = 0; j < m; ++j) {
    read(j);
    result.links[j] = cells.dot(result.sums);
  }
  return result;
}

}  // namespace bayesbiclust::modules
