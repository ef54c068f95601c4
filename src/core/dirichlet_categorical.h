// The conjugate family for categories: level probabilities with a symmetric Dirichlet prior.
// With two levels it is the Beta-Bernoulli. The statistics of a group of cells are its counts of
// each level, and the statistics of two groups add.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/index_lists.h"
#include "core/random.h"

namespace bayesbiclust {

class DirichletCategorical {
 public:
  using Stat = std::int32_t;

  // Tables of a count c = 0, ..., max_count and a prior weight a.
  struct CountTables {
    std::vector<double> log_rising;  // log Gamma(c + a) - log Gamma(a)
    std::vector<double> log;         // log(c + a)
    std::vector<double> inverse;     // 1 / (c + a)
  };

  // `concentration` is the prior's weight on each level (the paper's gamma). `n_levels` lists
  // the numbers of levels that will be asked for, and `max_count` bounds a group's cells.
  DirichletCategorical(double concentration, const std::vector<Index>& n_levels,
                       std::size_t max_count);

  double concentration() const { return concentration_; }
  // For the count of one level, and for the total over `n_levels`.
  const CountTables& level_tables() const { return tables_[1]; }
  const CountTables& total_tables(std::size_t n_levels) const { return tables_[n_levels]; }

  // log B(counts + prior) - log B(prior): the cells' probability, the parameters integrated out.
  double log_marginal(const Stat* counts, std::size_t n_levels) const {
    const double* log_rising = level_tables().log_rising.data();
    double sum = 0;
    Stat total = 0;
    for (std::size_t l = 0; l < n_levels; ++l) {
      sum += log_rising[counts[l]];
      total += counts[l];
    }
    return sum - total_tables(n_levels).log_rising[static_cast<std::size_t>(total)];
  }

  static double log_likelihood(const Stat* counts, std::size_t n_levels,
                               const double* log_probabilities) {
    double sum = 0;
    for (std::size_t l = 0; l < n_levels; ++l) sum += counts[l] * log_probabilities[l];
    return sum;
  }

  // The posterior mean, which is also the predictive distribution of a new cell.
  void mean(const Stat* counts, std::size_t n_levels, double* probabilities) const;

  // A draw from the posterior. No probability is below 1e-100, so logs and inverses are finite.
  void draw(const Stat* counts, std::size_t n_levels, Random& random, double* probabilities) const;

 private:
  double concentration_;
  std::vector<CountTables> tables_;  // by the multiple of the concentration
};

}  // namespace bayesbiclust
