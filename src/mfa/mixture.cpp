#include "mfa/mixture.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"
#include "core/log_math.h"

namespace bayesbiclust::mfa {

Mixture::Mixture(const Data& data, const Constraints& constraints,
                 const std::vector<Parameters>& parameters, Monitor& monitor)
    : data_(data),
      constraints_(constraints),
      monitor_(monitor),
      group_scopes_(scopes(constraints.shared_groups, parameters.size())),
      noise_scopes_(scopes(constraints.shared_noise, parameters.size())),
      probabilities_(static_cast<Size>(parameters.size()), data.n_samples()),
      places_(parameters.size()),
      terms_(parameters.size()),
      noise_(parameters.size()) {
  components_.reserve(parameters.size());
  for (const Parameters& one : parameters) components_.emplace_back(data, one);
}

std::vector<Parameters> Mixture::parameters() const {
  std::vector<Parameters> all;
  all.reserve(components_.size());
  for (const Component& component : components_) all.push_back(component.parameters());
  return all;
}

double Mixture::expect() {
  constexpr double kNegligible = 1e-20;
  Row highest = Row::Constant(data_.n_samples(), kLogZero);
  Size k = 0;
  for (Component& component : components_) {
    monitor_.check();
    probabilities_.row(k) = component.log_densities();
    highest = highest.max(probabilities_.row(k++));
  }
  if (!highest.allFinite()) throw Degenerate();
  const Kernels& kernels = available_kernels().front();
  probabilities_.rowwise() -= highest;
  kernels.exp(probabilities_.data(), static_cast<std::size_t>(probabilities_.size()));
  Row totals = Row::Zero(data_.n_samples());
  for (k = 0; k < probabilities_.rows(); ++k) totals += probabilities_.row(k);
  probabilities_.rowwise() *= Row(totals.inverse());
  probabilities_ = (probabilities_ < kNegligible).select(0.0, probabilities_);
  kernels.log(totals.data(), static_cast<std::size_t>(totals.size()));
  return highest.sum() + totals.sum();
}

void Mixture::assume(const Rows& probabilities) {
  for (Component& component : components_) component.log_densities();
  probabilities_ = probabilities;
}

bool Mixture::maximise(bool may_move) {
  constexpr double kLeastWeight = 2 - 1e-6;
  Size k = 0;
  for (Component& component : components_) {
    if (!(probabilities_.row(k).sum() >= kLeastWeight)) throw Degenerate();
    component.update_mean(probabilities_.row(k++));
  }
  if (!constraints_.unit_factors) update_factor_variances();
  if (constraints_.isotropic) update_isotropic_noise();
  if (constraints_.isotropic && !may_move) return false;
  bool has_moved = false;
  for (Size j = 0; j < data_.n_features(); ++j) {
    monitor_.check_at(static_cast<std::size_t>(j));
    detach(j);
    if (may_move) {
      for (const Scope& scope : group_scopes_) has_moved |= move_feature(j, scope);
    }
    attach(j);
  }
  return has_moved;
}

void Mixture::update_factor_variances() {
  for (const Scope& scope : scopes(constraints_.shared_factors, components_.size())) {
    const Vector& current = components_[scope.first].parameters().factor_variances;
    for (Size g = 0; g < current.size(); ++g) {
      pooled_.clear();
      for (auto k = scope.first; k < scope.end; ++k) components_[k].add_factor_terms(g, pooled_);
      const double next = improve_variance(pooled_, current[g], data_.least_floor).variance;
      for (auto k = scope.first; k < scope.end; ++k) components_[k].set_factor_variance(g, next);
    }
  }
}

void Mixture::update_isotropic_noise() {
  for (const Scope& scope : noise_scopes_) {
    pooled_.clear();
    for (auto k = scope.first; k < scope.end; ++k) components_[k].add_isotropic_terms(pooled_);
    const double current = components_[scope.first].parameters().noise[0];
    const double next = improve_variance(pooled_, current, data_.least_floor).variance;
    for (auto k = scope.first; k < scope.end; ++k) components_[k].set_isotropic_noise(next);
  }
}

void Mixture::detach(Size feature) {
  for (std::size_t k = 0; k < components_.size(); ++k) {
    places_[k] = components_[k].parameters().place(feature);
    noise_[k] = components_[k].parameters().noise[feature];
    components_[k].detach(feature);
    terms_[k].clear();
    components_[k].add_feature_terms(places_[k], terms_[k]);
  }
}

void Mixture::attach(Size feature) {
  for (const Scope& scope : noise_scopes_) {
    const double noise = tune_noise(feature, scope).variance;
    for (auto k = scope.first; k < scope.end; ++k) components_[k].attach(places_[k], noise);
  }
}

// For one of the noise's scopes.
Tuned Mixture::tune_noise(Size feature, const Scope& scope) {
  const bool is_single = scope.end - scope.first == 1;
  if (!is_single) {
    pooled_.clear();
    for (auto k = scope.first; k < scope.end; ++k) {
      for (const Term& term : terms_[k]) pooled_.push_back(term);
    }
  }
  const Terms& terms = is_single ? terms_[scope.first] : pooled_;
  const double current = noise_[scope.first];
  if (constraints_.isotropic) return {current, log_likelihood(terms, current)};
  return improve_variance(terms, current, data_.floors[feature]);
}

// Gives the detached feature `place` in the components of `scope`. Returns the log-likelihood of
// its cells, given the others, at the noise that suits that place.
double Mixture::score(Size feature, const Scope& scope, const Place& place) {
  for (auto k = scope.first; k < scope.end; ++k) {
    if (place.group == places_[k].group && place.sign == places_[k].sign) continue;
    places_[k] = place;
    terms_[k].clear();
    components_[k].add_feature_terms(place, terms_[k]);
  }
  double sum = 0;
  for (const Scope& tied : noise_scopes_) {
    if (!tied.holds(scope.first) && !scope.holds(tied.first)) continue;
    sum += tune_noise(feature, tied).log_likelihood;
  }
  return sum;
}

bool Mixture::is_alone(const Scope& scope) const {
  return components_[scope.first].group_size(places_[scope.first].group) == 0;
}

std::vector<Place> Mixture::options(const Scope& scope) const {
  const Size q = components_[scope.first].parameters().n_groups();
  std::vector<Place> all;
  all.reserve(static_cast<std::size_t>(2 * q));
  for (Size g = 0; g < q; ++g) {
    all.push_back({g, 1});
    if (constraints_.has_signs) all.push_back({g, -1});
  }
  return all;
}

bool Mixture::move_feature(Size feature, const Scope& scope) {
  constexpr double kLeastGain = 1e-6;  // so that rounding cannot move a feature to and fro
  if (is_alone(scope)) return false;
  const Place own = places_[scope.first];
  Place best = own;
  double highest = score(feature, scope, own) + kLeastGain;
  bool has_moved = false;
  for (const Place& place : options(scope)) {
    if (place.group == own.group && place.sign == own.sign) continue;
    const double value = score(feature, scope, place);
    if (value <= highest) continue;
    highest = value;
    best = place;
    has_moved = true;
  }
  score(feature, scope, best);
  return has_moved;
}

std::vector<Dense> Mixture::group_probabilities() {
  std::vector<Dense> result;
  Size row = 0;
  for (Component& component : components_) {
    component.set_weights(probabilities_.row(row++));
    result.emplace_back(
        Dense::Constant(data_.n_features(), component.parameters().n_groups(), kLogZero));
  }
  for (Size j = 0; j < data_.n_features(); ++j) {
    monitor_.check_at(static_cast<std::size_t>(j));
    detach(j);
    for (const Scope& scope : group_scopes_) {
      const Place own = places_[scope.first];
      auto scores = result[scope.first].row(j);
      for (const Place& place : is_alone(scope) ? Places{own} : options(scope)) {
        scores[place.group] = log_add(scores[place.group], score(j, scope, place));
      }
      score(j, scope, own);
      softmax(scores.data(), static_cast<std::size_t>(scores.size()), scores.data());
      for (auto k = scope.first + 1; k < scope.end; ++k) result[k].row(j) = scores;
    }
    for (std::size_t k = 0; k < components_.size(); ++k) {
      components_[k].attach(places_[k], noise_[k]);
    }
  }
  return result;
}

}  // namespace bayesbiclust::mfa
