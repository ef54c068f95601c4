#include "bbc/pattern_sum.h"

#include <algorithm>
#include <cmath>

namespace bayesbiclust::bbc {

PatternSum::PatternSum(const Model& model, const LevelCounts& counts, const Partition& partition,
                       std::size_t max_particles)
    : model_(model),
      counts_(counts),
      partition_(partition),
      max_particles_(max_particles),
      clusters_(partition.occupied_clusters()),
      weights_(2 * max_particles + 2),
      marginals_(weights_.size()),
      log_factors_(weights_.size()) {
  std::stable_sort(clusters_.begin(), clusters_.end(), [&](std::size_t a, std::size_t b) {
    return partition.size(a) > partition.size(b);
  });
}

double PatternSum::log_sum(std::size_t feature, std::uint64_t replicate) {
  const std::size_t n_levels = model_.data.n_levels(feature);
  backgrounds_.resize(std::max(backgrounds_.size(), weights_.size() * n_levels));
  if (partition_.null_size() > 0) {
    std::copy_n(counts_.of(partition_.null_label(), feature), n_levels, backgrounds_.begin());
  } else {
    std::fill_n(backgrounds_.begin(), n_levels, 0);
  }
  size_ = 1;
  weights_[0] = 1;
  marginals_[0] = model_.family.log_marginal(backgrounds_.data(), n_levels);
  double result = marginals_[0];
  Random random({feature, replicate});
  for (const std::size_t label : clusters_) {
    if (size_ > max_particles_) thin(n_levels, random);
    with_levels(n_levels, [&](auto levels) {
      result += branch(counts_.of(label, feature), levels, model_.feature_prior[feature]);
    });
  }
  return result;
}

// Each particle stays, for S = 1, and has a child whose background takes in the cluster, for S = 0.
// Returns the log of the factor by which the total weight grows.
template <typename Size>
double PatternSum::branch(const Stat* cluster, Size n_levels, double own_prior) {
  const DirichletCategorical& family = model_.family;
  const std::size_t n = size_;
  const double log_own = family.log_marginal(cluster, n_levels);
  if (own_prior == 1) return log_own;
  double high = log_own;
  for (std::size_t i = 0; i < n; ++i) {
    const Stat* parent = &backgrounds_[i * n_levels];
    Stat* child = &backgrounds_[(n + i) * n_levels];
    for (std::size_t l = 0; l < n_levels; ++l) child[l] = parent[l] + cluster[l];
    marginals_[n + i] = family.log_marginal(child, n_levels);
    log_factors_[i] = marginals_[n + i] - marginals_[i];
    high = std::max(high, log_factors_[i]);
  }
  if (own_prior == 0) {  // the child replaces the one particle
    std::copy_n(&backgrounds_[n_levels], n_levels, backgrounds_.begin());
    marginals_[0] = marginals_[1];
    return log_factors_[0];
  }
  log_factors_[n] = log_own;
  for (std::size_t i = 0; i <= n; ++i) log_factors_[i] -= high;
  model_.kernels.exp(log_factors_.data(), n + 1);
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
void PatternSum::thin(std::size_t n_levels, Random& random) {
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
    for (std::size_t l = 0; l < n_levels; ++l) {
      backgrounds_[kept * n_levels + l] = backgrounds_[i * n_levels + l];
    }
    ++kept;
  }
  size_ = kept;
}

}  // namespace bayesbiclust::bbc
