#include "core/dirichlet_categorical.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bayesbiclust {
namespace {

// Sums logarithms, since lgamma() is not thread-safe and a difference of two loses digits.
DirichletCategorical::CountTables tabulate(double weight, std::size_t max_count) {
  DirichletCategorical::CountTables tables;
  long double log_rising = 0;
  for (std::size_t count = 0; count <= max_count; ++count) {
    const double shifted = static_cast<double>(count) + weight;
    tables.log_rising.push_back(static_cast<double>(log_rising));
    tables.log.push_back(std::log(shifted));
    tables.inverse.push_back(1 / shifted);
    log_rising += tables.log.back();
  }
  return tables;
}

}  // namespace

DirichletCategorical::DirichletCategorical(double concentration, const std::vector<Index>& n_levels,
                                           std::size_t max_count)
    : concentration_(concentration), tables_(2) {
  tables_[1] = tabulate(concentration, max_count);
  for (const Index levels : n_levels) {
    if (levels >= tables_.size()) tables_.resize(levels + 1);
    if (tables_[levels].log.empty()) tables_[levels] = tabulate(concentration * levels, max_count);
  }
}

void DirichletCategorical::mean(const Stat* counts, std::size_t n_levels,
                                double* probabilities) const {
  const auto total = static_cast<std::size_t>(std::accumulate(counts, counts + n_levels, 0));
  const double inverse = total_tables(n_levels).inverse[total];
  for (std::size_t l = 0; l < n_levels; ++l) {
    probabilities[l] = (counts[l] + concentration_) * inverse;
  }
}

void DirichletCategorical::draw(const Stat* counts, std::size_t n_levels, Random& random,
                                double* probabilities) const {
  // A small concentration can make a gamma draw underflow to zero.
  constexpr double kSmallestGamma = 1e-290;
  constexpr double kSmallestProbability = 1e-100;
  double total = 0;
  for (std::size_t l = 0; l < n_levels; ++l) {
    probabilities[l] = std::max(random.gamma(counts[l] + concentration_), kSmallestGamma);
    total += probabilities[l];
  }
  const double inverse = 1 / total;
  for (std::size_t l = 0; l < n_levels; ++l) {
    probabilities[l] = std::max(probabilities[l] * inverse, kSmallestProbability);
  }
}

}  // namespace bayesbiclust
