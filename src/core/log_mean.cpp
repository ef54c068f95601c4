#include "core/log_mean.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

#include "core/autocorrelation.h"
#include "core/log_math.h"

namespace bayesbiclust {

LogMean log_mean(const std::vector<double>& log_terms) {
  const std::size_t n = log_terms.size();
  const auto count = static_cast<double>(n);
  std::vector<double> deviations(n);  // each term over the mean, less 1
  const double value = softmax(log_terms.data(), n, deviations.data()) - std::log(count);
  if (n == 1) return {{value, std::numeric_limits<double>::infinity()}, 1};
  for (double& deviation : deviations) deviation = deviation * count - 1;

  const auto [spread, long_run] = chain_spread(deviations);
  return {{value, std::max(long_run, spread) / (count - 1)}, count / (1 + spread)};
}

}  // namespace bayesbiclust
