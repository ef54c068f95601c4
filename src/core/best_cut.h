// The cut of some values into two normal groups with one variance.
#pragma once

#include <algorithm>
#include <cmath>

#include "core/dense.h"
#include "core/log_math.h"

namespace bayesbiclust {

struct Cut {
  Size below;   // the number of values below it
  double gain;  // in log-likelihood for each value, over one group, with the labels' cost
};

// `sorted` has the mean 0, and no group has fewer than `least_size` of it.
inline Cut best_cut(const Vector& sorted, Size least_size) {
  const Size n = sorted.size();
  const double total = sorted.squaredNorm();
  double sum = sorted.head(least_size - 1).sum();
  Cut best{least_size, kLogZero};
  for (Size below = least_size; below <= n - least_size; ++below) {
    sum += sorted[below - 1];
    const double share = static_cast<double>(below) / static_cast<double>(n);
    const double between = sum * sum / (static_cast<double>(below) * (1 - share));
    const double entropy = -share * std::log(share) - (1 - share) * std::log1p(-share);
    const double gain = -std::log(std::max(1 - between / total, 1e-15)) / 2 - entropy;
    if (gain > best.gain) best = {below, gain};
  }
  return best;
}

inline Vector sorted_about_mean(Vector values) {
  values.array() -= values.mean();
  std::sort(values.data(), values.data() + values.size());
  return values;
}

}  // namespace bayesbiclust
