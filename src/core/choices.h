// Many independent choices between two options, from the options' log weights.
#pragma once

#include <cstddef>
#include <vector>

#include "core/kernels.h"
#include "core/random.h"

namespace bayesbiclust {

class Choices {
 public:
  explicit Choices(std::size_t n) : first_(n), second_(n) {}

  // One weight of a pair may be zero. Returns the sum over the pairs of the log total weight.
  double weigh(const double* log_first, const double* log_second, const Kernels& kernels) {
    return kernels.weigh_pairs(log_first, log_second, first_.size(), first_.data(), second_.data());
  }

  // Lists the choices that a draw gives to the first option.
  void draw(Random& random, std::vector<std::size_t>& firsts) const {
    Random stream = random;  // a local copy stays in registers
    firsts.clear();
    for (std::size_t j = 0; j < first_.size(); ++j) {
      if (stream.uniform() < first_[j]) firsts.push_back(std::size_t{j});
    }
    random = stream;
  }

  // Both probabilities are kept, since 1 - p loses a small one. Neither is ever quite zero.
  double first(std::size_t j) const { return first_[j]; }
  const double* firsts() const { return first_.data(); }
  double second(std::size_t j) const { return second_[j]; }

 private:
  std::vector<double> first_;
  std::vector<double> second_;
};

}  // namespace bayesbiclust
