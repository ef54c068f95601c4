// A mixture for one side of a factor: a normal background of free width, and members that lie a
// gap above or below it. It is fitted to estimates with known variances, by EM.
#pragma once

#include <array>

#include "core/dense.h"

namespace bayesbiclust {

struct TwoGroups {
  struct Posterior {
    double mean;
    double variance;
    double member;  // the probability
  };

  struct Bounds {
    double widest;    // standard deviation of the background
    bool is_at_zero;  // whether its centre is fixed
    bool may_halve;   // whether the members may be as many as the background
  };

  // `noise` is the median of the variances. Returns the log-likelihood.
  double fit(const Vector& estimates, const Vector& variances, double noise, Bounds bounds);

  // `odds` multiplies the prior odds of being a member.
  Posterior posterior(double estimate, double variance, double odds = 1) const;

  double centre = 0;
  double background_variance = 0;
  double gap = 0;
  double member_variance = 0;
  std::array<double, 3> shares{1, 0, 0};  // background, above, below
  double evidence = 0;  // after a fit that may halve: its log-likelihood less one normal group's

 private:
  void guess(const Vector& estimates, const Vector& variances, double noise, Bounds bounds);
  void guess_halves(const Vector& estimates, double noise);
  double climb(const Vector& estimates, const Vector& variances, double noise, Bounds bounds);
  double step(const Vector& estimates, const Vector& variances, double noise, Bounds bounds);
  void weigh(double deviation, double variance, std::array<double, 3>& weights) const;
};

}  // namespace bayesbiclust
