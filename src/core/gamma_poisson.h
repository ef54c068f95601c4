// The conjugate family for counts: a cell is Poisson, with its sample's size times a rate. With a
// weight w, a feature's rate is Gamma(w times the pooled rate, w). Likelihoods leave out the factor
// size^count / count! of each cell.
#pragma once

#include <cstddef>
#include <vector>

#include "core/kernels.h"
#include "core/number_rows.h"
#include "core/random.h"

namespace bayesbiclust {

class GammaPoisson {
 public:
  using Data = NumberRows;
  using Stat = double;

  // The negative binomial for one more cell, or for one of the cells given the others.
  struct Predictive {
    std::size_t feature;
    double prior_shape;  // apart from the sum, beside which a small one would round away
    double sum;
    double rate;
  };

  GammaPoisson(const Data& data, double weight);

  double log_marginal(std::size_t feature, const Stat* stats, std::size_t width) const;

  // These write the factors of the statistics in the log-likelihood.
  void centre(std::size_t feature, const Stat* stats, std::size_t width, double* natural) const;
  void draw(std::size_t feature, const Stat* stats, std::size_t width, Random& random,
            double* natural) const;
  static void make_natural(double* /*values*/, std::size_t /*n*/, const Kernels& /*kernels*/) {}

  Predictive predictive(std::size_t feature, const Stat* stats) const {
    return {feature, shapes_[feature], stats[Data::kSum], weight_ + stats[Data::kSize]};
  }
  // The sum over the features listed. A member's own cells are left out of the statistics.
  static double log_predictive(const std::vector<Predictive>& features, const double* row,
                               double size, bool is_member);

 private:
  double weight_;
  std::vector<double> shapes_;
  std::vector<double> log_constants_;
};

}  // namespace bayesbiclust
