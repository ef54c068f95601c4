#include "core/random.h"

#include <cmath>

namespace bayesbiclust {
namespace {

// The layers that cover the bell curve have equal areas. The lowest includes the tail.
constexpr std::size_t kLayers = 256;
constexpr double kTailStart = 3.6541528853610088;
constexpr double kLayerArea = 0.00492867323399;

double bell(double x) noexcept { return std::exp(-x * x / 2); }

std::array<double, kLayers + 1> layer_widths() noexcept {
  std::array<double, kLayers + 1> widths{kLayerArea / bell(kTailStart), kTailStart};
  for (std::size_t i = 2; i < kLayers; ++i) {
    widths[i] = std::sqrt(-2 * std::log(kLayerArea / widths[i - 1] + bell(widths[i - 1])));
  }
  return widths;
}

const std::array<double, kLayers + 1> kWidths = layer_widths();

}  // namespace

Random::Random(std::initializer_list<std::uint64_t> key) {
  std::uint64_t hash = 0;
  for (const std::uint64_t part : key) hash = mix(hash, part);
  for (std::size_t i = 0; i < state_.size(); ++i) state_[i] = mix(hash, i);
}

// The ziggurat (Marsaglia and Tsang 2000), with the layer and the position from separate bits.
double Random::normal() {
  while (true) {
    const std::uint64_t drawn = bits();
    const std::size_t layer = drawn % kLayers;
    const auto position = static_cast<double>(static_cast<std::int64_t>(drawn >> 11U));
    const double x = (position * 0x1p-52 - 1) * kWidths[layer];
    if (std::abs(x) < kWidths[layer + 1]) return x;
    if (layer == 0) {
      double excess = 0;
      do {
        excess = -std::log(uniform()) / kTailStart;
      } while (-2 * std::log(uniform()) < excess * excess);
      return std::copysign(kTailStart + excess, x);
    }
    const double bottom = bell(kWidths[layer]);
    if (bottom + uniform() * (bell(kWidths[layer + 1]) - bottom) < bell(x)) return x;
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
