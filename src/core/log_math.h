// Arithmetic on quantities that are held as logarithms.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

namespace bayesbiclust {

constexpr double kLogTwoPi = 1.8378770664093453;
constexpr double kLogZero = -std::numeric_limits<double>::infinity();

// log(e^a + e^b).
inline double log_add(double a, double b) {
  const double high = std::max(a, b);
  return high == kLogZero ? high : high + std::log1p(std::exp(std::min(a, b) - high));
}

// The position of the first largest value.
inline std::size_t largest_at(const double* values, std::size_t n) {
  return static_cast<std::size_t>(std::max_element(values, values + n) - values);
}

// Turns log weights, one at least finite, into probabilities. Returns the log of their sum if
// kWithTotal, which costs a logarithm.
template <bool kWithTotal = true>
double softmax(const double* log_weights, std::size_t n, double* probabilities) {
  constexpr double kBelowRounding = -45;  // e^-45 vanishes when added to 1
  const double high = *std::max_element(log_weights, log_weights + n);
  double total = 0;
  for (std::size_t k = 0; k < n; ++k) {
    const double gap = log_weights[k] - high;
    probabilities[k] = gap < kBelowRounding ? 0 : std::exp(gap);
    total += probabilities[k];
  }
  const double inverse = 1 / total;
  for (std::size_t k = 0; k < n; ++k) probabilities[k] *= inverse;
  return kWithTotal ? high + std::log(total) : 0;
}

// The logarithm of a long product of factors between 1e-100 and 1e100, with few calls of log().
class LogProduct {
 public:
  void multiply(double factor) {
    product_ *= factor;
    if (product_ > kLimit || product_ < 1 / kLimit) {
      log_ += std::log(product_);
      product_ = 1;
    }
  }
  double value() const { return log_ + std::log(product_); }

 private:
  static constexpr double kLimit = 1e200;
  double product_ = 1;
  double log_ = 0;
};

}  // namespace bayesbiclust
