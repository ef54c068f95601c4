// Many independent choices between two options, from the options' log weights.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "core/kernels.h"
#include "core/log_math.h"

namespace bayesbiclust {

class Choices {
 public:
  explicit Choices(std::size_t n) : first_(n), second_(n) {}

  // One weight of a pair may be zero. Returns the sum over the pairs of the log total weight.
  double weigh(const double* log_first, const double* log_second, const Kernels& kernels) {
    const std::size_t n = first_.size();
    for (std::size_t j = 0; j < n; ++j) first_[j] = -std::abs(log_first[j] - log_second[j]);
    kernels.exp(first_.data(), n);
    double log_larger = 0;
    LogProduct rest;
    for (std::size_t j = 0; j < n; ++j) {
      const double ratio = first_[j];
      const double larger = 1 / (1 + ratio);
      const std::array<double, 2> shares{ratio * larger, larger};
      const auto first_leads = static_cast<std::size_t>(log_first[j] > log_second[j]);
      first_[j] = shares[first_leads];
      second_[j] = shares[1 - first_leads];
      log_larger += std::max(log_first[j], log_second[j]);
      rest.multiply(1 + ratio);
    }
    return log_larger + rest.value();
  }

  // Both probabilities are kept, since 1 - p loses a small one. Neither is ever quite zero.
  double first(std::size_t j) const { return first_[j]; }
  double second(std::size_t j) const { return second_[j]; }

 private:
  std::vector<double> first_;
  std::vector<double> second_;
};

}  // namespace bayesbiclust
