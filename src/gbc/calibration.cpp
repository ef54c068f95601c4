#include "gbc/calibration.h"

#include <algorithm>

#include "gbc/cells.h"
#include "gbc/neighbours.h"

namespace bayesbiclust::gbc {

namespace {

// A cell that the factors fit perfectly has no curvature, and would seem to say nothing of them.
constexpr double kLeastWeightShare = 0.2;

class WorkingLine : public Line {
 public:
  WorkingLine(const Problem& problem, Calibration& calibration, Axis axis, const Dense& others)
      : problem_(problem),
        calibration_(calibration),
        axis_(axis),
        others_(others),
        cells_(problem, axis) {}

  void load(Size item) override {
    const Baseline& baseline = calibration_.baseline;
    item_ = item;
    cells_.load(item, baseline.precisions);
    cells_.evaluate(
        cells_.natural(baseline, calibration_.means[axis_].row(item).transpose(), others_));
    weights = cells_.newton_weights();
    const Size m = weights.size() - cells_.n_gaussian();
    const auto across = [&](const Vector& by_feature) -> Array {
      return axis_ == kSamples ? Array(by_feature.tail(m)) : Array::Constant(m, by_feature[item]);
    };
    weights.tail(m) = weights.tail(m).max(across(calibration_.least_weights));
    residuals = cells_.gradients() / weights.max(1e-300);
    weights.tail(m) *= across(baseline.precisions);
    for (const Size at : problem_.data.missing(axis_, item)) weights[at] = 0;
  }

  void refit_baseline(Size item) override {
    const auto refit = [&](const Array& regressor, double ridge, double& value) {
      const auto [unshrunk, variance] = estimate(regressor.data(), value);
      const double next = unshrunk / (1 + ridge * variance);
      shift(regressor.data(), next - value);
      value = next;
    };
    Baseline& baseline = calibration_.baseline;
    if (axis_ == kFeatures) {
      refit(Array::Ones(weights.size()), kInterceptRidge, baseline.intercept[item]);
      return;
    }
    for (Size layer = 0; layer < problem_.layers.cols(); ++layer) {
      refit(problem_.layers.col(layer), kDepthRidge, baseline.depths(item, layer));
    }
  }

  double loss(Size at, double term) const override {
    const Size feature = axis_ == kSamples ? at : item_;
    return cells_.loss(at, term) *
           (feature < problem_.n_gaussian ? 1 : calibration_.baseline.precisions[feature]);
  }

 private:
  const Problem& problem_;
  Calibration& calibration_;
  Axis axis_;
  const Dense& others_;
  Cells cells_;
  Size item_ = 0;
};

class WorkingCells : public CellModel {
 public:
  WorkingCells(const Problem& problem, Calibration& calibration)
      : problem_(problem), calibration_(calibration) {}

  std::unique_ptr<Line> line(Axis axis, const Dense& others) override {
    return std::make_unique<WorkingLine>(problem_, calibration_, axis, others);
  }

  std::optional<NormalCells> normal_cells() override {
    const bool has_other_terms = problem_.layers.cols() + problem_.offsets[kFeatures].cols() > 0;
    if (problem_.n_gaussian < problem_.n_features() || has_other_terms) return {};
    Baseline& baseline = calibration_.baseline;
    return NormalCells{problem_.data,
                       Vector::Ones(problem_.n_samples()),
                       baseline.precisions,
                       baseline.intercept,
                       true,
                       kInterceptRidge};
  }

  double n_observed(Size feature) const override {
    return problem_.data.n_observed(kFeatures, feature);
  }

  void scale_dispersion(Size feature, double ratio) override {
    if (feature < problem_.n_gaussian && !calibration_.refits_noise) return;
    double& precision = calibration_.baseline.precisions[feature];
    precision /= ratio;
    if (feature >= problem_.n_gaussian) precision = std::min(precision, 1.0);
  }

  bool has_depths() const override {
    return problem_.layers.sum() > 0.9 * static_cast<double>(problem_.n_features());
  }

  Array prior_odds(const Array& members, double share) const override {
    return problem_.edges.empty() ? CellModel::prior_odds(members, share)
                                  : neighbour_odds(problem_.edges, members, share);
  }

 private:
  const Problem& problem_;
  Calibration& calibration_;
};

}  // namespace

Calibration calibrate(const Problem& problem, const State& state, const Vector& typical_weights,
                      int rounds, bool refits_noise, const Workers& workers) {
  Calibration calibration;
  calibration.means = state.factors;
  calibration.refits_noise = refits_noise;
  calibration.baseline = state.baseline;
  calibration.least_weights = kLeastWeightShare * typical_weights;
  WorkingCells model(problem, calibration);
  bayesbiclust::calibrate(model, rounds, calibration, workers);
  return calibration;
}

void calibrate_samples(const Problem& problem, const State& state, Calibration& calibration,
                       const Workers& workers) {
  calibration.means[kSamples] = state.factors[kSamples];
  calibration.baseline.depths = state.baseline.depths;
  WorkingCells model(problem, calibration);
  bayesbiclust::calibrate_samples(model, calibration, workers);
}

}  // namespace bayesbiclust::gbc
