#include "sslb/calibration.h"

#include <algorithm>
#include <cmath>

namespace bayesbiclust::sslb {

namespace {

class LinearLine : public Line {
 public:
  LinearLine(const FactorProblem& problem, Calibration& calibration, Axis axis, const Dense& others)
      : problem_(problem), calibration_(calibration), axis_(axis), others_(others) {}

  void load(Size item) override {
    const Calibration& model = calibration_;
    const bool is_sample = axis_ == kSamples;
    const auto across = [&](const Vector& by_sample, const Vector& by_feature) -> Array {
      return is_sample ? by_sample[item] * by_feature : by_feature[item] * by_sample;
    };
    problem_.data.read(axis_, item, cells_);
    fitted_ = across(problem_.baseline, model.intercept);
    for (Size c = 0; c < others_.rows(); ++c) {
      fitted_ += model.means[axis_](item, c) * others_.row(c).array();
    }
    residuals = cells_.array() - fitted_;
    weights = across(Vector::Ones(problem_.n_samples()), model.dispersions).inverse();
    if (problem_.is_counts) {
      least_mean_ = kLeastMeanShare * across(problem_.baseline, model.feature_means);
      weights *= across(problem_.baseline, problem_.feature_scale.cwiseInverse());
      count_weights_ = weights;
      weights /= fitted_.max(least_mean_);
    }
    for (const Size at : problem_.data.missing(axis_, item)) weights[at] = 0;
  }

  void refit_baseline(Size item) override {
    if (axis_ == kSamples || !problem_.has_intercept) return;
    double& intercept = calibration_.intercept[item];
    const double value = estimate(problem_.baseline.array(), intercept)[0];
    residuals -= (value - intercept) * problem_.baseline.array();
    intercept = value;
  }

  void refit_dispersion(Size item) override {
    if (axis_ == kSamples) return;
    double& dispersion = calibration_.dispersions[item];
    dispersion *= dispersion_ratio(problem_.data.n_observed(kFeatures, item));
    if (problem_.is_counts) dispersion = std::max(dispersion, 1.0);
  }

  double loss(Size at, double term) const override {
    if (weights[at] == 0) return 0;
    if (!problem_.is_counts) return weights[at] * term * (residuals[at] + term / 2);
    const double with = std::max(fitted_[at], least_mean_[at]);
    const double without = std::max(fitted_[at] - term, least_mean_[at]);
    return count_weights_[at] * (cells_[at] * std::log(with / without) - (with - without));
  }

 private:
  const FactorProblem& problem_;
  Calibration& calibration_;
  Axis axis_;
  const Dense& others_;
  Vector cells_;
  Array fitted_;
  Array least_mean_;
  Array count_weights_;
};

class LinearCells : public CellModel {
 public:
  LinearCells(const FactorProblem& problem, Calibration& calibration)
      : problem_(problem), calibration_(calibration) {}

  std::unique_ptr<Line> line(Axis axis, const Dense& others) override {
    return std::make_unique<LinearLine>(problem_, calibration_, axis, others);
  }

  bool has_depths() const override { return problem_.is_counts; }
  bool has_levels() const override { return problem_.is_counts; }

  Vector mixture_scale(Axis axis, double power) const override {
    if (axis == kSamples) return problem_.baseline.array().pow(2 * power - 1);
    const Array scale = problem_.feature_scale;
    return scale * (calibration_.feature_means.array() / scale).pow(power);
  }

 private:
  const FactorProblem& problem_;
  Calibration& calibration_;
};

}  // namespace

Calibration calibrate(const FactorProblem& problem, const Factors& factors, const Vector& intercept,
                      int rounds, const Workers& workers) {
  Calibration calibration;
  calibration.means = factors;
  calibration.intercept = intercept;
  calibration.feature_means = problem.feature_means(workers);
  calibration.dispersions = Vector::Ones(problem.n_features());
  LinearCells model(problem, calibration);
  bayesbiclust::calibrate(model, rounds, calibration, workers);
  return calibration;
}

void calibrate_samples(const FactorProblem& problem, Calibration& calibration,
                       const Workers& workers) {
  LinearCells model(problem, calibration);
  bayesbiclust::calibrate_samples(model, calibration, workers);
}

}  // namespace bayesbiclust::sslb
