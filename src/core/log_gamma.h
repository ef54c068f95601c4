// The log-gamma function, safe on any thread (std::lgamma writes a global), and tables of it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

namespace bayesbiclust {

// For positive x, by Stirling's series. The error is below 1e-13, or that of rounding.
inline double log_gamma(double x) {
  constexpr double kLogRootTwoPi = 0.91893853320467274;
  double shifts = 1;
  while (x < 14) shifts *= x++;
  const double r = 1 / x;
  const double r2 = r * r;
  const double series = r * (1.0 / 12 - r2 * (1.0 / 360 - r2 * (1.0 / 1260 - r2 / 1680)));
  return (x - 0.5) * std::log(x) - x + kLogRootTwoPi + series -
         (shifts == 1 ? 0 : std::log(shifts));
}

// A function of a count, looked up where the count is small enough.
class CountTable {
 public:
  CountTable(std::function<double(double)> function, double max_count)
      : function_(std::move(function)),
        values_(static_cast<std::size_t>(std::min(max_count + 1, kMostEntries))),
        size_(static_cast<double>(values_.size())) {
    for (std::size_t c = 0; c < values_.size(); ++c) values_[c] = function_(static_cast<double>(c));
  }

  // `count` is whole and not negative.
  double operator()(double count) const {
    return count < size_ ? look_up(count) : function_(count);
  }

  // Those that are looked up, from a count of 0.
  const std::vector<double>& values() const { return values_; }

  // The sum for count(from), count(from + step), ..., before `to`.
  template <typename Count>
  double sum(std::size_t from, std::size_t to, std::size_t step, const Count& count) const {
    double result = 0;
    // With no call in it, the first loop keeps its numbers in registers.
    for (; from < to; from += step) {
      const double value = count(from);
      if (value >= size_) break;
      result += look_up(value);
    }
    for (; from < to; from += step) result += (*this)(count(from));
    return result;
  }

 private:
  double look_up(double count) const {
    return values_[static_cast<std::size_t>(static_cast<std::int64_t>(count))];
  }

  static constexpr double kMostEntries = 0x1p20;

  std::function<double(double)> function_;
  std::vector<double> values_;
  double size_;
};

// log Gamma(count + a) - log Gamma(a).
inline CountTable log_rising(double a, double max_count) {
  return {[a, base = log_gamma(a)](double count) { return log_gamma(count + a) - base; },
          max_count};
}

}  // namespace bayesbiclust
