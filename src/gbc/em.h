// The Polya-Gamma EM algorithm. No step lowers the log posterior.
#pragma once

#include <vector>

#include "gbc/model.h"

namespace bayesbiclust::gbc {

struct Stopping {
  int max_iterations;
  double tolerance;  // of an iteration's gain, for each sample and feature
};

struct Climb {
  // The log posterior after each iteration, up to a constant. With discrete features, the entries
  // between the second and the last may be lower bounds.
  std::vector<double> trace;
  double log_likelihood = 0;  // without Cells::constant()
  bool converged = false;
};

class Em {
 public:
  // The bound is loose for large counts and rare events. So with `tries_newton`, a sample or
  // feature takes Newton's step if that gains, and the bound's only if not.
  Em(const Problem& problem, const Workers& workers, bool tries_newton = true);

  // A weighted lasso for each item of `axis`, solved well within the `tolerance` of Stopping. For
  // the features, it returns the log-likelihood of each, as Cells gives it.
  Vector update(Axis axis, const Penalties& penalties, double tolerance, State& state) const;

  Climb climb(const Penalties& penalties, const Stopping& stopping, State& state) const;

 private:
  // If it `hurries`, steps are lengthened and may move the log rates too, and a discrete feature's
  // log-likelihood is a lower bound.
  Vector update(Axis axis, const Penalties& penalties, double tolerance, bool hurries,
                State& state) const;

  const Problem& problem_;
  Workers workers_;
  bool tries_newton_;
  Vector squares_;  // of each feature's cells, if any is Gaussian
};

}  // namespace bayesbiclust::gbc
