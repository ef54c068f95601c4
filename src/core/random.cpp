#include "core/random.h"

#include <cmath>

namespace bayesbiclust {

Random::Random(std::initializer_list<std::uint64_t> key) {
  std::uint64_t hash = 0;
  for (const std::uint64_t part : key) hash = mix(hash, part);
  for (std::size_t i = 0; i < state_.size(); ++i) state_[i] = mix(hash, i);
}

// The polar method, which yields two draws at a time.
double Random::normal() {
  has_spare_ = !has_spare_;
  if (!has_spare_) return spare_normal_;
  while (true) {
    const double x = 2 * uniform() - 1;
    const double y = 2 * uniform() - 1;
    const double radius = x * x + y * y;
    if (radius >= 1) continue;
    const double factor = std::sqrt(-2 * std::log(radius) / radius);
    spare_normal_ = y * factor;
    return x * factor;
  }
}

// Marsaglia and Tsang (2000). A shape below 1 is raised by 1 and the draw shrunk to match.
double Random::gamma(double shape) {
  const double shrink = shape < 1 ? std::pow(uniform(), 1 / shape) : 1;
  const double d = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
  const double c = 1 / std::sqrt(9 * d);
  while (true) {
    const double x = normal();
    const double root = 1 + c * x;
    if (root <= 0) continue;
    const double v = root * root * root;
    const double u = uniform();
    const double x2 = x * x;
    if (u < 1 - 0.0331 * x2 * x2 || std::log(u) < x2 / 2 + d * (1 - v + std::log(v))) {
      return d * v * shrink;
    }
  }
}

std::size_t Random::categorical(const double* weights, std::size_t n, double total) {
  double rest = uniform() * total;
  std::size_t last = 0;
  for (std::size_t k = 0; k < n; ++k) {
    if (weights[k] <= 0) continue;
    last = k;
    rest -= weights[k];
    if (rest < 0) break;
  }
  return last;
}

}  // namespace bayesbiclust
