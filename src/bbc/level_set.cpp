// Binary and categorical features.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "bbc/feature_set.h"
#include "bbc/level_markers.h"
#include "bbc/level_patterns.h"
#include "core/associations.h"
#include "core/categorical_gram.h"

namespace bayesbiclust::bbc {
namespace {

// No prior has more weight on a feature. It leaves room for the rounding of 1,000 levels' weights.
double most_weight(const CategoricalData& data) {
  return 2 * static_cast<double>(data.n_samples()) + 256;
}

GammaRows make_rows(const CategoricalData& data, std::optional<double> concentration) {
  if (!concentration) return {most_weight(data), data.n_samples()};
  std::set<double> weights{*concentration};
  for (std::size_t j = 0; j < data.n_features(); ++j) {
    double total = 0;  // rounded as the prior's own sum is
    for (std::size_t l = 0; l < data.n_levels(j); ++l) total += *concentration;
    weights.insert(total);
  }
  return {weights, data.n_samples()};
}

class LevelSet final : public FamilySet<DirichletCategorical> {
 public:
  LevelSet(CategoricalData cells, std::vector<double> feature_prior,
           std::optional<double> concentration)
      : FamilySet(std::move(cells), std::move(feature_prior)),
        concentration_(concentration),
        rows_(make_rows(data(), concentration)) {}

  Priors<DirichletCategorical> priors(Spread spread) const override {
    std::vector<double> own(data().n_slots(), concentration_.value_or(0));
    std::vector<double> background = own;
    for (std::size_t j = 0; j < data().n_features() && !concentration_; ++j) {
      const std::size_t first = data().first_slot(j);
      centre(j, spread, &own[first], &background[first]);
    }
    return {{data(), std::move(own), rows_}, {data(), std::move(background), rows_}};
  }

  std::unique_ptr<Part> make_part(Selection selection, Spread spread,
                                  const Setting& setting) const override {
    if (selection == Selection::kMarkers) {
      return std::make_unique<LevelMarkers>(*this, spread, setting);
    }
    return std::make_unique<LevelPatterns>(*this, spread, setting);
  }

  // Those of Jeffreys' prior on two levels, and of the flat one. Below them, the background's prior
  // matches the mean of the clusters' too loosely, and features without signal reward a larger K.
  // BBC1 can go lower since a marker pays for a wide prior in every cluster.
  double least_weight(Selection selection) const override {
    return selection == Selection::kMarkers ? 1 : 2;
  }

  std::unique_ptr<Gram> gram(const std::vector<std::size_t>& samples, const double* weights,
                             const Kernels& kernels, Monitor& monitor) const override {
    return std::make_unique<CategoricalGram>(data(), samples, weights, kernels, monitor);
  }

  std::vector<double> associations(std::size_t passes, Random& random,
                                   Monitor& monitor) const override {
    return association_weights(data(), passes, random, monitor);
  }

 private:
  // The weights are multiples of a step, so that their log-gammas can be looked up. The
  // background's follow the rounded ones, or a rare level's total would favour selection.
  void centre(std::size_t feature, Spread spread, double* own, double* background) const {
    constexpr double kStep = GammaRows::kStep;
    const std::size_t n_levels = data().n_levels(feature);
    const auto* counts = &data().pooled()[data().first_slot(feature)];
    const double observed = std::max(std::accumulate(counts, counts + n_levels, 0), 1);
    double total = 0;
    for (std::size_t l = 0; l < n_levels; ++l) {
      own[l] = kStep * std::max(std::round(spread.weight * counts[l] / observed / kStep), 1.0);
      total += own[l];
    }
    // A Dirichlet's variance falls as 1 / (its weight + 1).
    const double multiple =
        std::min(spread.n_draws + (spread.n_draws - 1) / total,
                 (most_weight(data()) - kStep * static_cast<double>(n_levels)) / total);
    for (std::size_t l = 0; l < n_levels; ++l) {
      background[l] = kStep * std::ceil(multiple * own[l] / kStep);
    }
  }

  std::optional<double> concentration_;
  GammaRows rows_;
};

}  // namespace

std::unique_ptr<FeatureSet> make_level_set(CategoricalData data, std::vector<double> feature_prior,
                                           std::optional<double> concentration) {
  return std::make_unique<LevelSet>(std::move(data), std::move(feature_prior), concentration);
}

}  // namespace bayesbiclust::bbc
