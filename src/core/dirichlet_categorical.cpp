#include "core/dirichlet_categorical.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace bayesbiclust {

DirichletCategorical::DirichletCategorical(const Data& data, std::vector<double> weights,
                                           const GammaRows& rows)
    : weights_(std::move(weights)), rows_(weights_.size()) {
  features_.reserve(data.n_features());
  for (std::size_t j = 0; j < data.n_features(); ++j) {
    Feature feature{data.first_slot(j), 0, nullptr, 0};
    for (std::size_t slot = feature.first_slot; slot < feature.first_slot + data.n_levels(j);
         ++slot) {
      rows_[slot] = rows[weights_[slot]];
      feature.weight += weights_[slot];
      feature.log_constant -= rows_[slot][0];
    }
    feature.row = rows[feature.weight];
    feature.log_constant += feature.row[0];
    features_.push_back(feature);
  }
}

void DirichletCategorical::centre(std::size_t feature, const Stat* counts, std::size_t n_levels,
                                  double* probabilities) const {
  const double* weights = &weights_[features_[feature].first_slot];
  const double total = std::accumulate(counts, counts + n_levels, total_weight(feature));
  for (std::size_t l = 0; l < n_levels; ++l) probabilities[l] = (counts[l] + weights[l]) / total;
}

void DirichletCategorical::draw(std::size_t feature, const Stat* counts, std::size_t n_levels,
                                Random& random, double* probabilities) const {
  // A small weight can make a gamma draw underflow to zero.
  constexpr double kSmallestGamma = 1e-290;
  constexpr double kSmallestProbability = 1e-100;
  const double* weights = &weights_[features_[feature].first_slot];
  double total = 0;
  for (std::size_t l = 0; l < n_levels; ++l) {
    probabilities[l] = std::max(random.gamma(counts[l] + weights[l]), kSmallestGamma);
    total += probabilities[l];
  }
  const double inverse = 1 / total;
  for (std::size_t l = 0; l < n_levels; ++l) {
    probabilities[l] = std::max(probabilities[l] * inverse, kSmallestProbability);
  }
}

}  // namespace bayesbiclust
