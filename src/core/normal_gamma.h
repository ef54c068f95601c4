// The conjugate family for measurements, whose features have a variance of 1 and whose samples have
// a size of 1. Likelihoods leave out the factor 1 / sqrt(2 pi) of each cell.
//
// With a weight w, a feature's precision is Gamma(w / 2 + 1) with mean 1 + 1 / w, and its mean is
// normal around the pooled mean with w times that precision. A new cell then has about the pooled
// variance, whatever w is.
#pragma once

#include <cstddef>
#include <vector>

#include "core/kernels.h"
#include "core/number_rows.h"
#include "core/random.h"

namespace bayesbiclust {

class NormalGamma {
 public:
  using Data = NumberRows;
  using Stat = double;

  // Student's t for one more cell, or for one of the cells given the others.
  struct Predictive {
    struct Terms {
      double log_constant;
      double scale;
      double power;
    };
    std::size_t feature;
    double mean;
    Terms join;
    Terms stay;
  };

  // `data` must outlive this object.
  NormalGamma(const Data& data, double weight);

  double log_marginal(std::size_t feature, const Stat* stats, std::size_t width) const;

  // These write the factors of the statistics in the log-likelihood.
  void centre(std::size_t feature, const Stat* stats, std::size_t width, double* natural) const;
  void draw(std::size_t feature, const Stat* stats, std::size_t width, Random& random,
            double* natural) const;
  static void make_natural(double* /*values*/, std::size_t /*n*/, const Kernels& /*kernels*/) {}

  Predictive predictive(std::size_t feature, const Stat* stats) const;
  // The sum over the features listed. A member's own cells are left out of the statistics.
  static double log_predictive(const std::vector<Predictive>& features, const double* row,
                               double size, bool is_member);

 private:
  struct Posterior {
    std::size_t n;
    double mean;
    double weight;
    double shape;
    double rate;
  };

  Posterior posterior(std::size_t feature, const Stat* stats) const;

  const Data* data_;
  double weight_;
  double shape_;
  double rate_;
  std::vector<double> log_constants_;  // the marginal's terms in the number of cells alone
};

}  // namespace bayesbiclust
