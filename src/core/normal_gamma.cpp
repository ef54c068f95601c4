#include "core/normal_gamma.h"

#include <algorithm>
#include <cmath>

#include "core/log_gamma.h"
#include "core/log_math.h"

namespace bayesbiclust {
namespace {

void write_natural(double mean, double precision, double* natural) {
  natural[NumberRows::kSize] = (std::log(precision) - precision * mean * mean) / 2;
  natural[NumberRows::kSum] = precision * mean;
  natural[NumberRows::kSquares] = -precision / 2;
}

}  // namespace

NormalGamma::NormalGamma(const Data& data, double weight)
    : data_(&data),
      weight_(weight),
      shape_(weight / 2 + 1),
      rate_(shape_ * weight / (weight + 1)),
      log_constants_(data.n_samples() + 2) {
  const double base = shape_ * std::log(rate_) - log_gamma(shape_);
  for (std::size_t count = 0; count < log_constants_.size(); ++count) {
    const auto n = static_cast<double>(count);
    log_constants_[count] = base + log_gamma(shape_ + n / 2) - std::log1p(n / weight) / 2;
  }
}

NormalGamma::Posterior NormalGamma::posterior(std::size_t feature, const Stat* stats) const {
  const double* pooled = &data_->pooled()[Data::first_slot(feature)];
  const double centre = pooled[Data::kSum] / std::max(pooled[Data::kSize], 1.0);
  const double n = stats[Data::kSize];
  const double sum = stats[Data::kSum] + weight_ * centre;
  const double mean = sum / (n + weight_);
  const double squares = stats[Data::kSquares] + weight_ * centre * centre - sum * mean;
  return {static_cast<std::size_t>(n), mean, n + weight_, shape_ + n / 2,
          rate_ + std::max(squares, 0.0) / 2};
}

double NormalGamma::log_marginal(std::size_t feature, const Stat* stats,
                                 std::size_t /*width*/) const {
  const Posterior given = posterior(feature, stats);
  return log_constants_[given.n] - given.shape * std::log(given.rate);
}

void NormalGamma::centre(std::size_t feature, const Stat* stats, std::size_t /*width*/,
                         double* natural) const {
  const Posterior given = posterior(feature, stats);
  write_natural(given.mean, given.shape / given.rate, natural);
}

void NormalGamma::draw(std::size_t feature, const Stat* stats, std::size_t /*width*/,
                       Random& random, double* natural) const {
  const Posterior given = posterior(feature, stats);
  const double precision = random.gamma(given.shape) / given.rate;
  const double mean = given.mean + random.normal() / std::sqrt(precision * given.weight);
  write_natural(mean, precision, natural);
}

NormalGamma::Predictive NormalGamma::predictive(std::size_t feature, const Stat* stats) const {
  const Posterior given = posterior(feature, stats);
  const double log_root = std::log(given.rate) / 2;
  const double scale = given.weight / (2 * given.rate);
  const std::size_t n = given.n;
  Predictive result{feature, given.mean, {}, {}};
  result.join = {log_constants_[n + 1] - log_constants_[n] - log_root, scale / (given.weight + 1),
                 -given.shape - 0.5};
  if (n > 0) {
    result.stay = {log_constants_[n] - log_constants_[n - 1] - log_root,
                   -scale / (given.weight - 1), given.shape - 0.5};
  }
  return result;
}

// Features with the same number of cells have the same power, and share one logarithm.
double NormalGamma::log_predictive(const std::vector<Predictive>& features, const double* row,
                                   double /*size*/, bool is_member) {
  constexpr double kLeastFactor = 1e-30;  // against rounding
  const auto which = is_member ? &Predictive::stay : &Predictive::join;
  double sum = 0;
  double power = 0;
  LogProduct product;
  for (const Predictive& feature : features) {
    const double gap = row[feature.feature] - feature.mean;
    if (std::isnan(gap)) continue;
    const Predictive::Terms& terms = feature.*which;
    if (terms.power != power) {
      sum += power * product.value();
      power = terms.power;
      product = {};
    }
    sum += terms.log_constant;
    product.multiply(std::max(1 + terms.scale * gap * gap, kLeastFactor));
  }
  return sum + power * product.value();
}

}  // namespace bayesbiclust
