// The steps of the AECM algorithm, under any of the constraints. None lowers the likelihood.
#pragma once

#include <cstddef>
#include <vector>

#include "core/monitor.h"
#include "mfa/component.h"
#include "mfa/model.h"

namespace bayesbiclust::mfa {

class Mixture {
 public:
  // `parameters` must obey the constraints, and leave no group empty.
  Mixture(const Data& data, const Constraints& constraints,
          const std::vector<Parameters>& parameters, Monitor& monitor);

  std::vector<Parameters> parameters() const;

  // components x samples, from the last E-step.
  const Rows& probabilities() const { return probabilities_; }

  // The E-step. Returns the log-likelihood.
  double expect();

  // Stands in for the E-step: the next maximise() uses these probabilities.
  void assume(const Rows& probabilities);

  // Updates the shares and means, then T, then D and, if `may_move`, B. Returns whether B changed.
  // Throws Degenerate if a component has less than the weight of two samples.
  bool maximise(bool may_move);

  // After an E-step. By component, features x groups: the probability of each group given the rest.
  std::vector<Dense> group_probabilities();

 private:
  void update_factor_variances();
  void update_isotropic_noise();
  void detach(Size feature);
  bool move_feature(Size feature, const Scope& scope);
  void attach(Size feature);
  bool is_alone(const Scope& scope) const;
  double score(Size feature, const Scope& scope, const Place& place);
  Tuned tune_noise(Size feature, const Scope& scope);
  std::vector<Place> options(const Scope& scope) const;

  const Data& data_;
  Constraints constraints_;
  Monitor& monitor_;
  std::vector<Component> components_;
  std::vector<Scope> group_scopes_;
  std::vector<Scope> noise_scopes_;
  Rows probabilities_;
  // By component, for the detached feature: its place, its terms there, and its noise.
  Places places_;
  std::vector<Terms> terms_;
  std::vector<double> noise_;
  Terms pooled_;
};

}  // namespace bayesbiclust::mfa
