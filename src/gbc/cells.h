// The cells of one sample or feature, and their likelihood.
#pragma once

#include "gbc/model.h"

namespace bayesbiclust::gbc {

// Newton's weights are raised until no cell's working residual exceeds this.
constexpr double kLongestStep = 2.5;

class Cells {
 public:
  Cells(const Problem& problem, Axis axis);

  void load(Size item, const Vector& precisions);

  // The natural parameters of the loaded item. `others` is factors x the other side's items.
  Array natural(const Baseline& baseline, const Eigen::Ref<const Vector>& values,
                const Dense& others) const;

  // Sets the gradients and curvatures. Returns the log-likelihood, without what the natural
  // parameters leave unchanged.
  double evaluate(const Array& natural);

  // The rest follow evaluate(). A missing cell has a weight of 0.
  const Array& gradients() const { return gradients_; }
  const Array& curvatures() const { return curvatures_; }
  Array newton_weights() const;
  // The expected Polya-Gamma variables, whose quadratic lies below the log-likelihood.
  Array bound_weights() const;
  // The cells less their means, on the link's scale, with half a count added.
  Array link_residuals() const;
  // What cell `at` loses if `term` is taken out of its natural parameter.
  double loss(Size at, double term) const;

  // For a feature that is not Gaussian: the part of the log-likelihood that evaluate() leaves out.
  double constant() const;
  // For a negative binomial feature: the size at which Pearson's statistic is `n_free`.
  double matching_size(double n_free) const;

  // The Gaussian cells come first.
  Size n_gaussian() const { return n_gaussian_; }
  bool lacks_gaussian() const { return lacks_gaussian_; }

 private:
  const Problem& problem_;
  Axis axis_;
  Size item_ = 0;
  Size n_gaussian_ = 0;
  bool lacks_gaussian_ = false;
  Vector values_;
  Array trials_;  // for a Gaussian cell, its precision
  Array shifts_;
  Array logits_;
  Array gradients_;
  Array curvatures_;
};

}  // namespace bayesbiclust::gbc
