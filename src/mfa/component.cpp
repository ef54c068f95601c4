#include "mfa/component.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/log_math.h"

namespace bayesbiclust::mfa {

Component::Component(const Data& data, Parameters parameters)
    : data_(data), parameters_(std::move(parameters)) {}

void Component::load(Size feature) {
  loaded_ = feature;
  residuals_ = data_.values.row(feature) - parameters_.mean[feature];
  if (!data_.is_complete()) residuals_ *= data_.observed.row(feature);
}

void Component::add_loaded(double times) {
  const auto [group, sign] = parameters_.place(loaded_);
  const double precision = times / parameters_.noise[loaded_];
  sizes_[group] += times > 0 ? 1 : -1;
  sums_.row(group) += sign * precision * residuals_;
  full_precisions_[group] += precision;
  if (!data_.is_complete()) precisions_.row(group) += precision * data_.observed.row(loaded_);
}

// Rounding can leave a precision below 0 when its features have gone.
double Component::factor_variance_given(Size group, double precision) const {
  const double prior = parameters_.factor_variances[group];
  return prior / (1 + prior * std::max(precision, 0.0));
}

Row Component::log_densities() {
  const Size n = data_.n_samples();
  const Size q = parameters_.n_groups();
  sizes_.setZero(q);
  sums_.setZero(q, n);
  full_precisions_.setZero(q);
  if (!data_.is_complete()) precisions_.setZero(q, n);
  Row deviance = Row::Zero(n);
  double constant = -2 * std::log(parameters_.share);
  for (Size j = 0; j < data_.n_features(); ++j) {
    load(j);
    add_loaded(1);
    deviance += (1 / parameters_.noise[j]) * residuals_.square();
    const double normaliser = kLogTwoPi + std::log(parameters_.noise[j]);
    if (data_.is_complete()) {
      constant += normaliser;
    } else {
      deviance += normaliser * data_.observed.row(j);
    }
  }
  for (Size g = 0; g < q; ++g) {
    const double prior = parameters_.factor_variances[g];
    if (data_.is_complete()) {
      constant += std::log1p(prior * full_precisions_[g]);
      deviance -= factor_variance_given(g, full_precisions_[g]) * sums_.row(g) * sums_.row(g);
    } else {
      const Row ratios = 1 + prior * precisions_.row(g);
      deviance += ratios.log() - prior / ratios * sums_.row(g) * sums_.row(g);
    }
  }
  return -0.5 * (deviance + constant);
}

void Component::set_weights(const Row& weights) {
  weights_ = weights;
  total_weight_ = weights.sum();
}

// A missing cell stands at its expectation given the sample's other cells.
void Component::update_mean(const Row& weights) {
  set_weights(weights);
  parameters_.share = total_weight_ / static_cast<double>(data_.n_samples());
  Rows weighted_factors(precisions_.rows(), precisions_.cols());
  for (Size g = 0; g < precisions_.rows(); ++g) {
    const double prior = parameters_.factor_variances[g];
    weighted_factors.row(g) = weights_ * prior / (1 + prior * precisions_.row(g)) * sums_.row(g);
  }
  Vector shifts = Vector::Zero(parameters_.n_groups());
  for (Size j = 0; j < data_.n_features(); ++j) {
    const auto [group, sign] = parameters_.place(j);
    double step = 0;
    if (data_.is_complete()) {
      step = (weights_ * (data_.values.row(j) - parameters_.mean[j])).sum() / total_weight_;
      shifts[group] += sign * step / parameters_.noise[j];
    } else {
      load(j);
      const auto missing = 1 - data_.observed.row(j);
      step = (weights_ * residuals_ + sign * missing * weighted_factors.row(group)).sum() /
             total_weight_;
      sums_.row(group) -= sign * step / parameters_.noise[j] * data_.observed.row(j);
    }
    parameters_.mean[j] += step;
  }
  sums_.colwise() -= shifts.array();
}

// Calls visit(count, weighted sum of `squares`, precision) for each sample that lacks a cell of the
// group, and once for all others together.
template <typename Visit>
void Component::by_precision(Size group, const Row& weights, const Row& squares,
                             const Visit& visit) const {
  const double full = full_precisions_[group];
  if (data_.is_complete()) {
    visit(total_weight_, (weights * squares).sum(), full);
    return;
  }
  double count = 0;
  double sum = 0;
  for (Size i = 0; i < data_.n_samples(); ++i) {
    if (precisions_(group, i) == full) {
      count += weights[i];
      sum += weights[i] * squares[i];
    } else if (weights[i] > 0) {
      visit(weights[i], weights[i] * squares[i], precisions_(group, i));
    }
  }
  visit(count, sum, full);
}

// sum / precision has the variance t + 1 / precision.
void Component::add_factor_terms(Size group, Terms& terms) const {
  by_precision(group, weights_, sums_.row(group).square(),
               [&](double count, double squares, double precision) {
                 if (precision <= 0) return;
                 terms.push_back({count, squares / precision / precision, 1 / precision});
               });
}

// A block of m cells has the eigenvalue d + m t once, and d otherwise.
void Component::add_isotropic_terms(Terms& terms) {
  const double noise = parameters_.noise[0];
  Term within{0, 0, 0};
  for (Size j = 0; j < data_.n_features(); ++j) {
    load(j);
    within.squares += (weights_ * residuals_.square()).sum();
    within.count += data_.is_complete() ? total_weight_ : (weights_ * data_.observed.row(j)).sum();
  }
  for (Size g = 0; g < parameters_.n_groups(); ++g) {
    by_precision(g, weights_, sums_.row(g).square(),
                 [&](double count, double squares, double precision) {
                   if (precision <= 0) return;
                   terms.push_back({count, squares / precision * noise,
                                    precision * noise * parameters_.factor_variances[g]});
                   within.count -= count;
                   within.squares -= terms.back().squares;
                 });
  }
  terms.push_back({std::max(within.count, 0.0), std::max(within.squares, 0.0), 0});
}

void Component::set_isotropic_noise(double value) {
  const double ratio = parameters_.noise[0] / value;
  parameters_.noise.setConstant(value);
  sums_ *= ratio;
  full_precisions_ *= ratio;
  precisions_ *= ratio;
}

void Component::detach(Size feature) {
  load(feature);
  add_loaded(-1);
}

void Component::add_feature_terms(const Place& place, Terms& terms) const {
  const Size g = place.group;
  if (data_.is_complete()) {
    const double spread = factor_variance_given(g, full_precisions_[g]);
    const auto errors = residuals_ - place.sign * spread * sums_.row(g);
    terms.push_back({total_weight_, (weights_ * errors.square()).sum(), spread});
    return;
  }
  const double prior = parameters_.factor_variances[g];
  const auto factors = prior / (1 + prior * precisions_.row(g).max(0.0)) * sums_.row(g);
  by_precision(g, weights_ * data_.observed.row(loaded_),
               (residuals_ - place.sign * factors).square(),
               [&](double count, double squares, double precision) {
                 terms.push_back({count, squares, factor_variance_given(g, precision)});
               });
}

void Component::attach(const Place& place, double noise) {
  parameters_.place(loaded_) = place;
  parameters_.noise[loaded_] = noise;
  add_loaded(1);
}

}  // namespace bayesbiclust::mfa
