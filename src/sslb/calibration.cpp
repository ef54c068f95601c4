#include "sslb/calibration.h"

#include <algorithm>
#include <cmath>

namespace bayesbiclust::sslb {

namespace {

class LinearLine : public Line {
 public:
  LinearLine(const FactorProblem& problem, Calibration& calibration, Axis axis, const Dense& others)
      : problem_(problem), calibration_(calibration), axis_(axis), others_(others) {
    // The samples' turn changes nothing of the features.
    if (axis == kSamples) {
      unit_weights_.resize(problem.n_features());
      for (Size j = 0; j < unit_weights_.size(); ++j) unit_weights_[j] = unit_weight(j);
    }
  }

  void load(Size item) override {
    const Calibration& model = calibration_;
    const bool is_sample = axis_ == kSamples;
    // A product of a sample's value and a feature's.
    const auto across = [&](const Vector& by_sample, const Vector& by_feature) {
      return (is_sample ? by_sample : by_feature)[item] *
             (is_sample ? by_feature : by_sample).array();
    };
    problem_.data.read(axis_, item, cells_);
    fitted_ = across(problem_.baseline, model.intercept);
    add_rows(model.means[axis_].row(item).transpose(), others_, fitted_);
    residuals = cells_.array() - fitted_;
    if (problem_.is_counts) {
      least_mean_ = kLeastMeanShare * across(problem_.baseline, model.feature_means);
      count_weights_ = (is_sample ? problem_.baseline[item] : unit_weight(item)) *
                       (is_sample ? unit_weights_ : problem_.baseline).array();
      weights = count_weights_ / fitted_.max(least_mean_);
    } else if (is_sample) {
      weights = unit_weights_;
    } else {
      weights.setConstant(cells_.size(), unit_weight(item));
    }
    for (const Size at : problem_.data.missing(axis_, item)) weights[at] = 0;
  }

  void refit_baseline(Size item) override {
    if (axis_ == kSamples || !problem_.has_intercept) return;
    double& intercept = calibration_.intercept[item];
    const double value = estimate(problem_.baseline.data(), intercept)[0];
    shift(problem_.baseline.data(), value - intercept);
    intercept = value;
  }

  double loss(Size at, double term) const override {
    if (weights[at] == 0) return 0;
    if (!problem_.is_counts) return weights[at] * term * (residuals[at] + term / 2);
    const double with = std::max(fitted_[at], least_mean_[at]);
    const double without = std::max(fitted_[at] - term, least_mean_[at]);
    return count_weights_[at] * (cells_[at] * std::log(with / without) - (with - without));
  }

 private:
  // Of a feature's cell, for counts at a baseline and a fitted value of 1.
  double unit_weight(Size feature) const {
    const double scale = problem_.is_counts ? problem_.feature_scale[feature] : 1;
    return 1 / (calibration_.dispersions[feature] * scale);
  }

  const FactorProblem& problem_;
  Calibration& calibration_;
  Axis axis_;
  const Dense& others_;
  Vector unit_weights_;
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

  std::optional<NormalCells> normal_cells() override {
    if (problem_.is_counts) return {};
    return NormalCells{problem_.data, problem_.baseline, calibration_.dispersions.cwiseInverse(),
                       calibration_.intercept, problem_.has_intercept};
  }

  double n_observed(Size feature) const override {
    return problem_.data.n_observed(kFeatures, feature);
  }

  void scale_dispersion(Size feature, double ratio) override {
    double& dispersion = calibration_.dispersions[feature];
    dispersion *= ratio;
    if (problem_.is_counts) dispersion = std::max(dispersion, 1.0);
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
