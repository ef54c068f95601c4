// One component, with what each sample says about each group's factor.
//
// With residuals r, signs s and noise d, a group's `sums` are sum(s r / d) and its `precisions`
// sum(1 / d), over a sample's observed cells. Given them, the factor has the variance
// v = t / (1 + t precision) and the mean v sum. No features x features matrix is needed.
#pragma once

#include <vector>

#include "mfa/model.h"
#include "mfa/variance.h"

namespace bayesbiclust::mfa {

class Component {
 public:
  // `data` must outlive it.
  Component(const Data& data, Parameters parameters);

  const Parameters& parameters() const { return parameters_; }
  Size group_size(Size group) const { return sizes_[group]; }

  // Each sample's log density, times the share. Computes the sums afresh.
  Row log_densities();

  // Takes each sample's probability of this component, and updates the share and the mean.
  void update_mean(const Row& weights);
  void set_weights(const Row& weights);

  // The terms of a factor's variance, and of the one noise variance of an isotropic component.
  void add_factor_terms(Size group, Terms& terms) const;
  void add_isotropic_terms(Terms& terms);
  void set_factor_variance(Size group, double value) {
    parameters_.factor_variances[group] = value;
  }
  void set_isotropic_noise(double value);

  // Takes a feature out of its group. Until attach(), add_feature_terms() gives the terms of its
  // noise variance, given the other features, if it had that place.
  void detach(Size feature);
  void add_feature_terms(const Place& place, Terms& terms) const;
  void attach(const Place& place, double noise);

 private:
  void load(Size feature);
  void add_loaded(double times);
  double factor_variance_given(Size group, double precision) const;
  template <typename Visit>
  void by_precision(Size group, const Row& weights, const Row& squares, const Visit& visit) const;

  const Data& data_;
  Parameters parameters_;
  Row weights_;
  double total_weight_ = 0;
  Eigen::Array<Size, Eigen::Dynamic, 1> sizes_;
  Rows sums_;
  Vector full_precisions_;  // of a sample with no missing cell
  Rows precisions_;         // empty for complete data
  Size loaded_ = 0;
  Row residuals_;  // of the loaded feature
};

}  // namespace bayesbiclust::mfa
