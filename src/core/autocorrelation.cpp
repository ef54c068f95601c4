#include "core/autocorrelation.h"

#include <Eigen/Core>
#include <cstddef>

namespace bayesbiclust {

Spread chain_spread(const std::vector<double>& deviations) {
  const std::size_t n = deviations.size();
  const Eigen::Map<const Eigen::VectorXd> series(deviations.data(), static_cast<Eigen::Index>(n));
  const auto covariance = [&](std::size_t lag) {
    const auto length = static_cast<Eigen::Index>(n - lag);
    return series.head(length).dot(series.tail(length)) / static_cast<double>(n);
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
