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
  const Size n_cuts = n - 2 * least_size + 1;
  if (n_cuts <= 0 || !(total > 0)) return best;
  // The share below each cut, and then the share of the variance that each leaves.
  Vector logs(2 * n_cuts);
  const double unit = 1 / static_cast<double>(n);
  const auto share_at = [&](Size cut) { return static_cast<double>(least_size + cut) * unit; };
  for (Size cut = 0; cut < n_cuts; ++cut) {
    sum += sorted[least_size + cut - 1];
    const double share = share_at(cut);
    logs[cut] = share;
    logs[n_cuts + cut] = std::max(1 - sum * sum * unit / (share * (1 - share) * total), 1e-15);
  }
  available_kernels().front().log(logs.data(), static_cast<std::size_t>(logs.size()));
  for (Size cut = 0; cut < n_cuts; ++cut) {
    const double entropy =
        -share_at(cut) * logs[cut] - (1 - share_at(cut)) * logs[n_cuts - 1 - cut];
    const double gain = -logs[n_cuts + cut] / 2 - entropy;
    if (gain > best.gain) best = {least_size + cut, gain};
  }
  return best;
}

inline Vector sorted_about_mean(Vector values) {
  values.array() -= values.mean();
  return sorted(values);
}

}  // namespace bayesbiclust
