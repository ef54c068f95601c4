#include "core/gamma_poisson.h"

#include <algorithm>
#include <cmath>

#include "core/log_gamma.h"
#include "core/log_math.h"

namespace bayesbiclust {
namespace {

void write_natural(double rate, double* natural) {
  constexpr double kSmallestRate = 1e-290;  // a small shape can make a draw underflow to zero
  natural[NumberRows::kSize] = -rate;
  natural[NumberRows::kSum] = std::log(std::max(rate, kSmallestRate));
  natural[NumberRows::kSquares] = 0;
}

}  // namespace

GammaPoisson::GammaPoisson(const Data& data, double weight) : weight_(weight) {
  for (std::size_t j = 0; j < data.n_features(); ++j) {
    const double* pooled = &data.pooled()[Data::first_slot(j)];
    const double shape =
        pooled[Data::kSum] > 0 ? weight * pooled[Data::kSum] / pooled[Data::kSize] : weight;
    shapes_.push_back(shape);
    log_constants_.push_back(shape * std::log(weight) - log_gamma(shape));
  }
}

double GammaPoisson::log_marginal(std::size_t feature, const Stat* stats,
                                  std::size_t /*width*/) const {
  const double shape = shapes_[feature] + stats[Data::kSum];
  return log_constants_[feature] + log_gamma(shape) -
         shape * std::log(weight_ + stats[Data::kSize]);
}

void GammaPoisson::centre(std::size_t feature, const Stat* stats, std::size_t /*width*/,
                          double* natural) const {
  write_natural((shapes_[feature] + stats[Data::kSum]) / (weight_ + stats[Data::kSize]), natural);
}

void GammaPoisson::draw(std::size_t feature, const Stat* stats, std::size_t /*width*/,
                        Random& random, double* natural) const {
  const double shape = shapes_[feature] + stats[Data::kSum];
  write_natural(random.gamma(shape) / (weight_ + stats[Data::kSize]), natural);
}

// Features without missing cells have the same rate, and share its logarithms.
double GammaPoisson::log_predictive(const std::vector<Predictive>& features, const double* row,
                                    double size, bool is_member) {
  constexpr double kMostFactors = 6;  // a longer rising product is left to log_gamma()
  const double own = is_member ? 1 : 0;
  double rate = 0;
  double log_after = 0;
  double log_zero = 0;
  double sum = 0;
  LogProduct product;
  for (const Predictive& feature : features) {
    const double count = row[feature.feature];
    if (std::isnan(count)) continue;
    if (feature.rate != rate) {
      rate = feature.rate;
      log_after = std::log(rate + (1 - own) * size);
      log_zero = std::log(rate - own * size) - log_after;
    }
    const double shape = feature.prior_shape + (feature.sum - own * count);
    sum += shape * log_zero - count * log_after;
    if (count > kMostFactors) {
      sum += log_gamma(shape + count) - log_gamma(shape);
    } else {
      for (int i = 0; i < count; ++i) product.multiply(shape + i);
    }
  }
  return sum + product.value();
}

}  // namespace bayesbiclust
