#include "core/autocorrelation.h"

#include <cstddef>

namespace bayesbiclust {

Spread chain_spread(const std::vector<double>& deviations) {
  const std::size_t n = deviations.size();
  const auto covariance = [&](std::size_t lag) {
    double sum = 0;
    for (std::size_t t = lag; t < n; ++t) sum += deviations[t] * deviations[t - lag];
    return sum / static_cast<double>(n);
  };
  const double variance = covariance(0);
  double long_run = -variance;
  for (std::size_t lag = 0; lag + 1 < n; lag += 2) {
    const double pair = covariance(lag) + covariance(lag + 1);
    if (pair <= 0) break;
    long_run += 2 * pair;
  }
  return {variance, long_run};
}

}  // namespace bayesbiclust
