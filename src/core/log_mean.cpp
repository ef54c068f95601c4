#include "core/log_mean.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

#include "core/log_math.h"

namespace bayesbiclust {

LogMean log_mean(const std::vector<double>& log_terms) {
  const std::size_t n = log_terms.size();
  const auto count = static_cast<double>(n);
  std::vector<double> deviations(n);  // each term over the mean, less 1
  const double value = softmax(log_terms.data(), n, deviations.data()) - std::log(count);
  if (n == 1) return {{value, std::numeric_limits<double>::infinity()}, 1};
  for (double& deviation : deviations) deviation = deviation * count - 1;

  const auto covariance = [&](std::size_t lag) {
    double sum = 0;
    for (std::size_t t = lag; t < n; ++t) sum += deviations[t] * deviations[t - lag];
    return sum / count;
  };
  const double spread = covariance(0);
  double long_run = -spread;
  for (std::size_t lag = 0; lag + 1 < n; lag += 2) {
    const double pair = covariance(lag) + covariance(lag + 1);
    if (pair <= 0) break;
    long_run += 2 * pair;
  }
  return {{value, std::max(long_run, spread) / (count - 1)}, count / (1 + spread)};
}

}  // namespace bayesbiclust
