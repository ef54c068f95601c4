// One sample's or feature's residuals under a calibration, with the weights of its cells.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "sslb/calibration.h"
#include "sslb/problem.h"

namespace bayesbiclust::sslb {

using Array = Eigen::ArrayXd;

constexpr double kUninformed = 1e-12;  // the precision of an estimate that no cell bears on

class Line {
 public:
  Line(const Problem& problem, const Calibration& calibration, Axis axis, const Dense& others)
      : problem_(problem), calibration_(calibration), axis_(axis), others_(others) {}

  void load(Size item) {
    const Calibration& model = calibration_;
    const bool is_sample = axis_ == kSamples;
    const auto across = [&](const Vector& by_sample, const Vector& by_feature) -> Array {
      return is_sample ? by_sample[item] * by_feature : by_feature[item] * by_sample;
    };
    problem_.data.read(axis_, item, cells);
    fitted = across(problem_.baseline, model.intercept);
    for (Size c = 0; c < others_.rows(); ++c) {
      fitted += model.means[axis_](item, c) * others_.row(c).array();
    }
    residuals = cells.array() - fitted;
    weights = across(Vector::Ones(problem_.n_samples()), model.dispersions).inverse();
    if (problem_.is_counts) {
      least_mean = kLeastMeanShare * across(problem_.baseline, model.feature_means);
      weights *= across(problem_.baseline, problem_.feature_scale.cwiseInverse());
      count_weights = weights;
      weights /= fitted.max(least_mean);
    }
    for (const Size at : problem_.data.missing(axis_, item)) weights[at] = 0;
  }

  // The weighted least-squares estimate, and its variance, of a coefficient now at `value`.
  template <typename Regressor>
  std::array<double, 2> estimate(const Regressor& regressor, double value) {
    weighted_ = weights * regressor;
    const double precision = (weighted_ * regressor).sum() + kUninformed;
    return {value + (weighted_ * residuals).sum() / precision, 1 / precision};
  }

  // The log-likelihood that a cell loses if `term` is taken out of its fitted value.
  double loss(Size at, double term) const {
    if (weights[at] == 0) return 0;
    if (!problem_.is_counts) return weights[at] * term * (residuals[at] + term / 2);
    const double with = std::max(fitted[at], least_mean[at]);
    const double without = std::max(fitted[at] - term, least_mean[at]);
    return count_weights[at] * (cells[at] * std::log(with / without) - (with - without));
  }

  Vector cells;
  Array fitted;
  Array residuals;
  Array weights;
  Array least_mean;
  Array count_weights;

 private:
  const Problem& problem_;
  const Calibration& calibration_;
  Axis axis_;
  const Dense& others_;  // factors x the other side's items
  Array weighted_;
};

}  // namespace bayesbiclust::sslb
