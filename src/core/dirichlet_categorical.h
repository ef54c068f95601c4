// The conjugate family for categories: level probabilities with a Dirichlet prior for each feature.
// With two levels it is the Beta-Bernoulli. The statistics of a group of cells are its counts of
// each level, and the statistics of two groups add.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/categorical_data.h"
#include "core/gamma_rows.h"
#include "core/kernels.h"
#include "core/random.h"

namespace bayesbiclust {

class DirichletCategorical {
 public:
  using Data = CategoricalData;
  using Stat = std::int32_t;

  // `weights` are by slot. `rows` must have them and each feature's total, and outlive this object.
  DirichletCategorical(const Data& data, std::vector<double> weights, const GammaRows& rows);

  // log B(counts + prior) - log B(prior): the cells' probability, the parameters integrated out.
  template <typename Size>
  double log_marginal(std::size_t feature, const Stat* counts, Size n_levels) const {
    const Feature& prior = features_[feature];
    const double* const* rows = &rows_[prior.first_slot];
    double sum = prior.log_constant;
    Stat total = 0;
#pragma GCC unroll 4
    for (std::size_t l = 0; l < n_levels; ++l) {
      sum += rows[l][counts[l]];
      total += counts[l];
    }
    return sum - prior.row[total];
  }

  double weight(std::size_t slot) const { return weights_[slot]; }
  double total_weight(std::size_t feature) const { return features_[feature].weight; }

  // log(count + the weight), and the same with one cell fewer. For a count of 0 that is only
  // finite.
  struct LogWeights {
    double with_all;
    double without_one;
  };
  LogWeights log_weights(std::size_t slot, Stat count) const { return steps(rows_[slot], count); }
  LogWeights log_total_weights(std::size_t feature, Stat count) const {
    return steps(features_[feature].row, count);
  }

  // The posterior mean of the probabilities.
  void centre(std::size_t feature, const Stat* counts, std::size_t n_levels,
              double* probabilities) const;

  // A draw from the posterior. No probability is below 1e-100, so logs and inverses are finite.
  void draw(std::size_t feature, const Stat* counts, std::size_t n_levels, Random& random,
            double* probabilities) const;

  // Turns probabilities into the factors of the counts in the log-likelihood.
  static void make_natural(double* values, std::size_t n, const Kernels& kernels) {
    kernels.log(values, n);
  }

 private:
  struct Feature {
    std::size_t first_slot;
    double weight;
    const double* row;
    double log_constant;
  };

  static LogWeights steps(const double* row, Stat count) {
    const double* at = row + count;
    return {at[1] - at[0], at[0] - at[-1]};
  }

  std::vector<double> weights_;
  std::vector<const double*> rows_;  // by slot
  std::vector<Feature> features_;
};

}  // namespace bayesbiclust
