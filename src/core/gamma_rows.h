// Tables of log Gamma(count + weight), for priors with many different weights.
#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <vector>

namespace bayesbiclust {

class GammaRows {
 public:
  static constexpr double kStep = 1.0 / 32;

  // For every multiple of kStep up to `max_weight`. Weights that differ by a whole number share
  // their memory.
  GammaRows(double max_weight, std::size_t max_count);
  // For these weights alone.
  GammaRows(const std::set<double>& weights, std::size_t max_count);

  // Indexed by the counts 0 to max_count + 1. Each row is off by a constant of its own. The entry
  // before the first may be read, and is finite.
  const double* operator[](double weight) const;

 private:
  std::vector<std::vector<double>> grid_;
  std::map<double, std::vector<double>> exact_;
};

}  // namespace bayesbiclust
