// The data of a linear factor model, on the scale where it is fitted:
//   cell (i, j) = baseline_i intercept_j + scores_i . loadings_j + noise.
//
// Counts are divided by the root of their sample's depth, which is then the baseline, so that a
// feature's noise is about the same in all samples. For measurements the baseline is 1.
#pragma once

#include "core/dense.h"
#include "core/numeric_data.h"

namespace bayesbiclust {

// The model is linear, so a fitted count can be negative. Where its variance is needed, it counts
// as at least this share of the feature's mean.
constexpr double kLeastMeanShare = 0.25;

struct FactorProblem {
  NumericData data;
  Vector baseline;
  Vector feature_scale;  // what the features have been multiplied by
  bool has_intercept;
  bool is_counts;
  bool has_unit_noise = false;

  Size n_samples() const { return data.size(kSamples); }
  Size n_features() const { return data.size(kFeatures); }

  void scale_features(const Vector& factors) {
    data.scale(kFeatures, factors);
    feature_scale.array() *= factors.array();
  }

  // Each feature's least-squares multiple of the baseline, over its observed cells. Missing cells
  // must not be filled.
  Vector feature_means(const Workers& workers) const;
};

}  // namespace bayesbiclust
