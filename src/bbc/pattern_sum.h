// The sum over a feature's 2^m patterns that BBC2's P(Y | C) needs (equations 7 and 18).
//
// The clusters are decided one at a time, largest first. A particle is a pattern so far, with the
// statistics that it gives the background. While the particles fit, this is an enumeration. Then
// they are thinned without bias, as in Fearnhead and Clifford (2003).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "bbc/feature_set.h"
#include "bbc/totals.h"
#include "core/partition.h"
#include "core/random.h"

namespace bayesbiclust::bbc {

template <typename Family>
class PatternSum {
 public:
  using Stat = typename Family::Stat;

  // The occupied labels must be settled in `totals`, and up to date in `own_marginals`.
  struct Given {
    const FamilySet<Family>& set;
    const Family& background;
    const Totals<Family>& totals;
    const Matrix& own_marginals;
    const Partition& partition;
    const Kernels& kernels;
  };

  PatternSum(const Given& given, std::size_t max_particles)
      : given_(given),
        max_particles_(max_particles),
        clusters_(given.partition.occupied_clusters()),
        weights_(2 * max_particles + 2),
        marginals_(weights_.size()),
        log_factors_(weights_.size()) {
    std::stable_sort(clusters_.begin(), clusters_.end(), [&](std::size_t a, std::size_t b) {
      return given.partition.size(a) > given.partition.size(b);
    });
  }

  // The last cluster's branches are only added up, so they need not fit.
  static bool enumerates(std::size_t n_clusters, std::size_t max_particles) {
    return std::exp2(n_clusters) <= 2 * static_cast<double>(max_particles);
  }
  bool is_exact() const { return enumerates(clusters_.size(), max_particles_); }

  // log P(the feature's cells | C). Each `replicate` has its own fixed random numbers.
  double log_sum(std::size_t feature, std::uint64_t replicate);

  // After log_sum(): the background's statistics under a pattern drawn from its posterior.
  const Stat* draw_background(std::size_t width, Random& random) const {
    return &backgrounds_[width * random.categorical(weights_.data(), size_)];
  }

 private:
  template <typename Size>
  double branch(std::size_t feature, Size width, std::size_t label);
  void thin(std::size_t width, Random& random);

  Given given_;
  std::size_t max_particles_;
  Labels clusters_;

  std::size_t size_ = 0;
  std::vector<double> weights_;      // scaled to sum to 1 after each cluster
  std::vector<Stat> backgrounds_;    // particles x statistics
  std::vector<double> marginals_;    // of the backgrounds, as logarithms
  std::vector<double> log_factors_;  // work space
};

template <typename Family>
double PatternSum<Family>::log_sum(std::size_t feature, std::uint64_t replicate) {
  double result = 0;
  with_place(given_.set.data(), feature, [&](const auto& place) {
    const auto width = place.width;
    backgrounds_.resize(std::max(backgrounds_.size(), weights_.size() * width));
    if (given_.partition.null_size() > 0) {
      const Stat* null = given_.totals.of(given_.partition.null_label(), feature);
      std::copy_n(null, +width, backgrounds_.begin());
    } else {
      std::fill_n(backgrounds_.begin(), +width, 0);
    }
    size_ = 1;
    weights_[0] = 1;
    marginals_[0] = given_.background.log_marginal(feature, backgrounds_.data(), width);
    result = marginals_[0];
    Random random({feature, replicate});
    for (const std::size_t label : clusters_) {
      if (size_ > max_particles_) thin(width, random);
      result += branch(feature, width, label);
    }
  });
  return result;
}

// Each particle stays, for S = 1, and has a child whose background takes in the cluster, for S = 0.
// Returns the log of the factor by which the total weight grows.
template <typename Family>
template <typename Size>
double PatternSum<Family>::branch(std::size_t feature, Size width, std::size_t label) {
  const Stat* cluster = given_.totals.of(label, feature);
  const double own_prior = given_.set.feature_prior()[feature];
  const std::size_t n = size_;
  const double log_own = given_.own_marginals(label, feature);
  if (own_prior == 1) return log_own;
  double high = log_own;
  for (std::size_t i = 0; i < n; ++i) {
    const Stat* parent = &backgrounds_[i * width];
    Stat* child = &backgrounds_[(n + i) * width];
#pragma GCC unroll 4
    for (std::size_t l = 0; l < width; ++l) child[l] = parent[l] + cluster[l];
    marginals_[n + i] = given_.background.log_marginal(feature, child, width);
    log_factors_[i] = marginals_[n + i] - marginals_[i];
    high = std::max(high, log_factors_[i]);
  }
  if (own_prior == 0) {  // the child replaces the one particle
    std::copy_n(&backgrounds_[width], +width, backgrounds_.begin());
    marginals_[0] = marginals_[1];
    return log_factors_[0];
  }
  log_factors_[n] = log_own;
  for (std::size_t i = 0; i <= n; ++i) log_factors_[i] -= high;
  given_.kernels.exp(log_factors_.data(), n + 1);
  const double own_factor = own_prior * log_factors_[n];
  double total = 0;
  for (std::size_t i = 0; i < n; ++i) {
    weights_[n + i] = weights_[i] * (1 - own_prior) * log_factors_[i];
    total += weights_[i] * own_factor + weights_[n + i];
  }
  const double inverse = 1 / total;
  for (std::size_t i = 0; i < n; ++i) {
    weights_[i] *= own_factor * inverse;
    weights_[n + i] *= inverse;
  }
  size_ = 2 * n;
  return high + std::log(total);
}

// Particles above a threshold stay as they are. The others survive in proportion to their weight,
// by systematic sampling, and then carry the threshold as their weight.
template <typename Family>
void PatternSum<Family>::thin(std::size_t width, Random& random) {
  constexpr std::size_t kRefinements = 3;  // each lowers the threshold towards the one that fills
  const auto places = static_cast<double>(max_particles_);
  double threshold = 1 / places;
  for (std::size_t round = 0; round < kRefinements; ++round) {
    double heavy = 0;
    double light = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      const auto is_heavy = static_cast<double>(weights_[i] >= threshold);
      heavy += is_heavy;
      light += (1 - is_heavy) * weights_[i];
    }
    if (heavy >= places || light <= 0) break;
    threshold = light / (places - heavy);
  }
  double due = random.uniform() * threshold;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < size_ && kept <= max_particles_; ++i) {
    if (weights_[i] < threshold) {
      due -= weights_[i];
      if (due >= 0) continue;
      due += threshold;
    }
    weights_[kept] = std::max(weights_[i], threshold);
    marginals_[kept] = marginals_[i];
    for (std::size_t l = 0; l < width; ++l) {
      backgrounds_[kept * width + l] = backgrounds_[i * width + l];
    }
    ++kept;
  }
  size_ = kept;
}

}  // namespace bayesbiclust::bbc
