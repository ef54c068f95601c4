#include "core/gamma_rows.h"

#include <cmath>

namespace bayesbiclust {
namespace {

// Sums logarithms, since a difference of two log-gammas loses digits.
std::vector<double> log_rising_row(double weight, std::size_t max_count) {
  std::vector<double> row(max_count + 3);
  long double sum = 0;
  for (std::size_t count = 0; count + 1 < row.size(); ++count) {
    row[count + 1] = static_cast<double>(sum);
    sum += std::log(static_cast<double>(count) + weight);
  }
  return row;
}

}  // namespace

GammaRows::GammaRows(double max_weight, std::size_t max_count) {
  for (int steps = 1; steps * kStep <= 1; ++steps) {
    grid_.push_back(
        log_rising_row(steps * kStep, max_count + static_cast<std::size_t>(max_weight)));
  }
}

GammaRows::GammaRows(const std::set<double>& weights, std::size_t max_count) {
  for (const double weight : weights) exact_.emplace(weight, log_rising_row(weight, max_count));
}

const double* GammaRows::operator[](double weight) const {
  if (grid_.empty()) return &exact_.at(weight)[1];
  const std::size_t steps = static_cast<std::size_t>(weight / kStep) - 1;
  return &grid_[steps % grid_.size()].at(steps / grid_.size() + 1);
}

}  // namespace bayesbiclust
