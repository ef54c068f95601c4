// The data and priors of BBC1 or BBC2 (Yan, Wu, Li and Liu, sections 2.1, 3.1 and 3.2).
// All tasks share one model and only read it.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "bbc/feature_set.h"
#include "core/kernels.h"

namespace bayesbiclust::bbc {

// A Spread's weight for each set of features.
using Weights = std::vector<double>;

struct Model {
  Selection selection;
  std::size_t n_samples;
  std::vector<std::unique_ptr<FeatureSet>> sets;  // features are numbered through them in turn
  double null_prior;                              // gamma_0
  std::optional<double> share_prior;    // of a Dirichlet prior; without one, shares are equal
  std::optional<double> concentration;  // without one, the weights are learned
  double log_reference;                 // log P(Y) with no feature selected
  const Kernels& kernels;

  // pi_S, by feature.
  std::vector<double> feature_prior() const {
    std::vector<double> all;
    for (const auto& set : sets) {
      all.insert(all.end(), set->feature_prior().begin(), set->feature_prior().end());
    }
    return all;
  }

  std::size_t n_groups(std::size_t n_clusters) const {
    return n_clusters + (null_prior > 0 ? 1 : 0);
  }

  // Where learning starts: the weight of a flat prior on two levels.
  Weights first_weights() const {
    Weights weights(sets.size(), concentration.value_or(2));
    return weights;
  }

  // A marker's totals are a mean over G groups. When one of G groups leaves the background, the
  // totals keep their variance if the background has that of a mean of 2G - 1.
  Spread spread(double weight, std::size_t n_clusters) const {
    const auto groups = static_cast<double>(concentration ? 1 : n_groups(n_clusters));
    return {weight, selection == Selection::kMarkers ? groups : 2 * groups - 1};
  }
};

}  // namespace bayesbiclust::bbc
