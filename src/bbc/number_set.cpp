// Features that are measurements or counts.
#include <cmath>
#include <type_traits>

#include "bbc/feature_set.h"
#include "bbc/number_parts.h"
#include "core/associations.h"
#include "core/gamma_poisson.h"
#include "core/normal_gamma.h"
#include "core/number_gram.h"

namespace bayesbiclust::bbc {
namespace {

// Whether each stored cell lies beyond its feature's pooled mean, as seen from zero.
CategoricalData cut_at_means(const NumberRows& data) {
  IndexLists beyond;
  beyond.rebuild(data.n_features(), [&](const auto& emit) {
    for (std::size_t i = 0; i < data.n_samples(); ++i) {
      const double* value = data.values(i);
      for (const Index j : data.features(i)) {
        const double* pooled = &data.pooled()[NumberRows::first_slot(j)];
        const double mean = data.size(i) * pooled[NumberRows::kSum] / pooled[NumberRows::kSize];
        if (mean < 0 ? *value < mean : *value > mean) emit(j, i);
        ++value;
      }
    }
  });
  return {data.n_samples(), std::vector<Index>(data.n_features(), 2),
          [&](std::size_t j, std::vector<CategoricalData::Cell>& cells) {
            for (const Index sample : beyond[j]) cells.push_back({sample, 1});
          }};
}

template <typename Family>
class NumberSet final : public FamilySet<Family> {
 public:
  using FamilySet<Family>::FamilySet;

  // A rate's variance falls as 1 / the weight, and a mean's as 1 / (the weight + 1).
  Priors<Family> priors(Spread spread) const override {
    const double background = spread.n_draws * spread.weight + (kCounts ? 0 : spread.n_draws - 1);
    return {{this->data(), spread.weight}, {this->data(), background}};
  }

  std::unique_ptr<Part> make_part(Selection selection, Spread spread,
                                  const Setting& setting) const override {
    if (selection == Selection::kMarkers) {
      return std::make_unique<NumberMarkers<Family>>(*this, spread, setting);
    }
    return std::make_unique<NumberPatterns<Family>>(*this, spread, setting);
  }

  // One sample with large counts says much about a rate.
  double least_weight(Selection /*selection*/) const override { return kCounts ? 0x1p-16 : 0x1p-4; }

  std::unique_ptr<Gram> gram(const std::vector<std::size_t>& samples, const double* weights,
                             const Kernels& /*kernels*/, Monitor& monitor) const override {
    return std::make_unique<NumberGram>(this->data(), kCounts, samples, weights, monitor);
  }

  std::vector<double> associations(std::size_t passes, Random& random,
                                   Monitor& monitor) const override {
    return association_weights(cut_at_means(this->data()), passes, random, monitor);
  }

 private:
  static constexpr bool kCounts = std::is_same_v<Family, GammaPoisson>;
};

}  // namespace

std::unique_ptr<FeatureSet> make_number_set(NumberRows data, std::vector<double> feature_prior,
                                            bool are_counts) {
  if (are_counts) {
    return std::make_unique<NumberSet<GammaPoisson>>(std::move(data), std::move(feature_prior));
  }
  return std::make_unique<NumberSet<NormalGamma>>(std::move(data), std::move(feature_prior));
}

}  // namespace bayesbiclust::bbc
