// The count of each slot of categorical data under each label (the paper's n_kjl).
#pragma once

#include <cstddef>
#include <type_traits>
#include <vector>

#include "core/categorical_data.h"
#include "core/dirichlet_categorical.h"
#include "core/partition.h"

namespace bayesbiclust::bbc {

using Stat = DirichletCategorical::Stat;

// Calls body(n_levels), with a compile-time constant for the usual numbers so that loops unroll.
template <typename Body>
inline void with_levels(std::size_t n_levels, const Body& body) {
  if (n_levels == 2) {
    body(std::integral_constant<std::size_t, 2>{});
  } else if (n_levels == 3) {
    body(std::integral_constant<std::size_t, 3>{});
  } else {
    body(n_levels);
  }
}

class LevelCounts {
 public:
  LevelCounts(const CategoricalData& data, const Partition& partition)
      : data_(data),
        partition_(partition),
        counts_(partition.n_labels(), std::vector<Stat>(data.n_slots())),
        changed_(partition.n_labels(), true) {}

  // Leaves the baselines' counts behind, so that a move costs only the sample's stored cells.
  void move(std::size_t sample, std::size_t from, std::size_t to) {
    if (from != kNoLabel) add(sample, from, -1);
    if (to != kNoLabel) add(sample, to, 1);
  }

  // Brings one baseline up to date, and returns the feature's counts.
  template <typename Size>
  const Stat* settle(std::size_t label, std::size_t feature, Size n_levels) {
    Stat* counts = counts_[label].data() + data_.first_slot(feature);
    Stat others = data_.has_missing(feature) ? counts[n_levels] : 0;
    for (std::size_t l = 1; l < n_levels; ++l) others += counts[l];
    counts[0] = static_cast<Stat>(partition_.size(label)) - others;
    return counts;
  }

  // If the label's members have changed since the last call, settles all its features and writes
  // their log marginal likelihoods.
  void update_marginals(std::size_t label, const DirichletCategorical& family, double* marginals) {
    if (!changed_[label]) return;
    changed_[label] = false;
    for (std::size_t j = 0; j < data_.n_features(); ++j) {
      with_levels(data_.n_levels(j), [&](auto n_levels) {
        marginals[j] = family.log_marginal(settle(label, j, n_levels), n_levels);
      });
    }
  }

  // For a feature that is settled.
  const Stat* of(std::size_t label, std::size_t feature) const {
    return counts_[label].data() + data_.first_slot(feature);
  }

 private:
  void add(std::size_t sample, std::size_t label, Stat amount) {
    Stat* counts = counts_[label].data();
    for (const Index slot : data_.by_sample()[sample]) counts[slot] += amount;
    changed_[label] = true;
  }

  const CategoricalData& data_;
  const Partition& partition_;
  std::vector<std::vector<Stat>> counts_;
  std::vector<bool> changed_;
};

}  // namespace bayesbiclust::bbc
