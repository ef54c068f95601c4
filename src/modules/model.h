// The model of co-expression modules (Yan, Wu, Li and Liu 2022, section 3.4 and appendix E).
// Correlations are Fisher-transformed and standardised, so that every background is N(0, 1), and
// likelihoods are relative to that of the background for all pairs.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "core/log_gamma.h"
#include "core/matrix.h"

namespace bayesbiclust::modules {

// Of some pairs of genes in one data set.
struct Moments {
  double count = 0;
  double sum = 0;
  double squares = 0;

  // A sign of -1 takes away. NaN is a pair that was not measured.
  void add(double value, double sign = 1) {
    if (!std::isnan(value)) add({1, value, value * value}, sign);
  }
  void add(const Moments& other, double sign = 1) {
    count += sign * other.count;
    sum += sign * other.sum;
    squares += sign * other.squares;
  }
};

// A supported module's correlations are N(theta, sigma^2), with a normal-inverse-gamma prior.
struct Prior {
  double mean;    // mu_theta
  double weight;  // kappa_theta
  double shape;   // alpha_sigma
  double scale;   // beta_sigma
  // A data set in which a module's correlations have a lower mean cannot support it.
  double least_mean;
};

// The log Bayes factor of support against the background.
class BayesFactor {
 public:
  BayesFactor(const Prior& prior, double most_pairs);

  double operator()(const Moments& pairs) const;

 private:
  Prior prior_;
  CountTable constants_;
};

// A view of a data sets x pairs matrix, by column. The pairs are (0, 1), (0, 2), (1, 2), (0, 3),
// ...
struct Correlations {
  const double* values;
  std::size_t n_genes;
  std::size_t n_datasets;

  // One value for each data set. The genes must differ.
  const double* of(std::size_t a, std::size_t b) const {
    const auto [low, high] = std::minmax(a, b);
    return values + (high * (high - 1) / 2 + low) * n_datasets;
  }
};

class Model {
 public:
  // `support_prior` is pi_S, and `null_prior` gamma_0.
  Model(const Correlations& correlations, const Prior& prior, double support_prior,
        double null_prior);

  const Correlations& correlations() const { return correlations_; }

  // One data set's term of a module's score, with its support summed out.
  double score(const Moments& pairs) const;

  double log_null_prior() const { return std::log(null_prior_); }
  // The log prior odds of one of `k` modules against the null cluster.
  double log_module_odds(std::size_t k) const {
    return std::log((1 - null_prior_) / static_cast<double>(k)) - log_null_prior();
  }

  // A rough measure of two genes' co-expression in all data sets, which guides the search.
  double affinity(std::size_t a, std::size_t b) const { return affinities_(a, b); }

 private:
  Correlations correlations_;
  BayesFactor bayes_factor_;
  double log_support_;
  double log_no_support_;
  double null_prior_;
  Matrix affinities_;
};

}  // namespace bayesbiclust::modules
