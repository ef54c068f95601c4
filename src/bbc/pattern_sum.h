// The sum over a feature's 2^m patterns that BBC2's P(Y | C) needs (equations 7 and 18).
//
// The clusters are decided one at a time, largest first. A particle is a pattern so far, with the
// counts that it gives the background. While the particles fit, this is an enumeration. After that
// they are thinned without bias, as in Fearnhead and Clifford (2003).
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "bbc/level_counts.h"
#include "bbc/model.h"
#include "core/partition.h"
#include "core/random.h"

namespace bayesbiclust::bbc {

class PatternSum {
 public:
  // The occupied labels of `counts` must be settled.
  PatternSum(const Model& model, const LevelCounts& counts, const Partition& partition,
             std::size_t max_particles);

  // The last cluster's branches are only added up, so they need not fit.
  static bool enumerates(std::size_t n_clusters, std::size_t max_particles) {
    return std::exp2(n_clusters) <= 2 * static_cast<double>(max_particles);
  }
  bool is_exact() const { return enumerates(clusters_.size(), max_particles_); }

  // log P(the feature's cells | C). Each `replicate` has its own fixed random numbers.
  double log_sum(std::size_t feature, std::uint64_t replicate);

  // After log_sum(): the background's counts under a pattern drawn from its posterior.
  const Stat* draw_background(std::size_t n_levels, Random& random) const {
    return &backgrounds_[n_levels * random.categorical(weights_.data(), size_)];
  }

 private:
  template <typename Size>
  double branch(const Stat* cluster, Size n_levels, double own_prior);
  void thin(std::size_t n_levels, Random& random);

  const Model& model_;
  const LevelCounts& counts_;
  const Partition& partition_;
  std::size_t max_particles_;
  Labels clusters_;

  std::size_t size_ = 0;
  std::vector<double> weights_;      // scaled to sum to 1 after each cluster
  std::vector<Stat> backgrounds_;    // particles x levels
  std::vector<double> marginals_;    // of the backgrounds, as logarithms
  std::vector<double> log_factors_;  // work space
};

}  // namespace bayesbiclust::bbc
