#include "core/number_rows.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace bayesbiclust {

NumberRows::NumberRows(std::vector<double> sizes, std::size_t n_features, const ColumnReader& read)
    : sizes_(std::move(sizes)), n_features_(n_features), pooled_(n_slots()) {
  const auto for_stored = [&](const auto& take) {
    for (std::size_t j = 0; j < n_features; ++j) {
      read(j, [&](std::size_t sample, double value) {
        if (value != 0) take(sample, j, value);
      });
    }
  };
  features_.rebuild(n_samples(), [&](const auto& emit) {
    for_stored([&](std::size_t sample, std::size_t j, double /*value*/) { emit(sample, j); });
  });
  values_.resize(features_.n_entries());
  std::vector<std::size_t> filled(n_samples());
  for_stored([&](std::size_t sample, std::size_t /*j*/, double value) {
    values_[offset(sample) + filled[sample]++] = value;
  });

  for (std::size_t i = 0; i < n_samples(); ++i) add(i, 1, pooled_.data());
  const double total = std::accumulate(sizes_.begin(), sizes_.end(), 0.0);
  for (std::size_t j = 0; j < n_features; ++j) {
    pooled_[first_slot(j) + kSize] = total - pooled_[first_slot(j) + kMissingSize];
  }
}

void NumberRows::add(std::size_t sample, double sign, double* totals) const {
  const double* value = values(sample);
  for (const Index j : features(sample)) {
    double* slots = totals + first_slot(j);
    const double x = *value++;
    if (std::isnan(x)) {
      slots[kMissingSize] += sign * sizes_[sample];
    } else {
      slots[kSum] += sign * x;
      slots[kSquares] += sign * x * x;
    }
  }
}

const double* NumberRows::row(std::size_t sample, std::vector<double>& work) const {
  const double* value = values(sample);
  if (features(sample).size == n_features_) return value;
  work.assign(n_features_, 0);
  for (const Index j : features(sample)) work[j] = *value++;
  return work.data();
}

}  // namespace bayesbiclust
