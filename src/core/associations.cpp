#include "core/associations.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bayesbiclust {
namespace {

constexpr double kLeastSteps = 1e8;
constexpr double kMostSteps = 1e9;
constexpr double kHalfWeightExcess = 10;  // the excess of G over chance that earns a weight of 1/2

double x_log_x(double x) { return x > 0 ? x * std::log(x) : 0; }

// How far G, the likelihood ratio statistic of independence, exceeds `threshold` for two levels
// seen `a` and `b` times in `n` samples, and `both` times together.
double excess_association(double both, double a, double b, double n, double threshold) {
  // Pearson's statistic is cheap, and G is less than twice it.
  const double gap = both * n - a * b;
  if (2 * n * gap * gap <= threshold * a * b * (n - a) * (n - b)) return 0;
  const double cells =
      x_log_x(both) + x_log_x(a - both) + x_log_x(b - both) + x_log_x(n - a - b + both);
  const double margins = x_log_x(a) + x_log_x(n - a) + x_log_x(b) + x_log_x(n - b) - x_log_x(n);
  return std::max(2 * (cells - margins) - threshold, 0.0);
}

struct Level {
  std::size_t feature;
  std::size_t slot;
  double count;
};

std::vector<Level> stored_levels(const CategoricalData& data) {
  std::vector<Level> levels;
  for (std::size_t j = 0; j < data.n_features(); ++j) {
    for (std::size_t l = 1; l < data.n_levels(j); ++l) {
      const std::size_t slot = data.first_slot(j) + l;
      const std::size_t count = data.by_slot()[slot].size;
      if (count > 0) levels.push_back({j, slot, static_cast<double>(count)});
    }
  }
  return levels;
}

}  // namespace

std::vector<double> association_weights(const CategoricalData& data, std::size_t passes,
                                        Random& random, Monitor& monitor) {
  const std::vector<Level> levels = stored_levels(data);
  std::vector<Level> probes = levels;
  random.shuffle(probes);
  const auto n = static_cast<double>(data.n_samples());
  // Chance passes this in about one pair of every p^1.5.
  const double threshold = 3 * std::log(static_cast<double>(levels.size()) + 2);

  std::vector<double> weights(data.n_features());
  std::vector<Index> together(data.n_slots());
  const double most_steps = std::clamp(
      static_cast<double>(passes) * static_cast<double>(data.n_cells()), kLeastSteps, kMostSteps);
  double steps = 0;
  for (const Level& probe : probes) {
    if (steps > most_steps) break;
    monitor.check();
    std::fill(together.begin(), together.end(), 0);
    for (const Index sample : data.by_slot()[probe.slot]) {
      for (const Index slot : data.by_sample()[sample]) ++together[slot];
      steps += static_cast<double>(data.by_sample()[sample].size);
    }
    for (const Level& other : levels) {
      if (other.feature == probe.feature) continue;
      const double excess =
          excess_association(together[other.slot], probe.count, other.count, n, threshold);
      if (excess == 0) continue;
      weights[probe.feature] += excess / 2;
      weights[other.feature] += excess / 2;
    }
    steps += 4 * static_cast<double>(levels.size());
  }
  for (double& weight : weights) weight /= weight + kHalfWeightExcess;
  return weights;
}

}  // namespace bayesbiclust
