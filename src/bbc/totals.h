// The statistics of each feature under each label: for categories, the paper's n_kjl.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "core/categorical_data.h"
#include "core/number_rows.h"
#include "core/partition.h"

namespace bayesbiclust::bbc {

template <std::size_t kValue>
using Fixed = std::integral_constant<std::size_t, kValue>;

// Calls body(the number of the feature's statistics), with a compile-time constant for the usual
// numbers so that loops unroll.
template <typename Body>
inline void with_width(const CategoricalData& data, std::size_t feature, const Body& body) {
  const std::size_t n_levels = data.n_levels(feature);
  if (n_levels == 2) {
    body(Fixed<2>{});
  } else if (n_levels == 3) {
    body(Fixed<3>{});
  } else {
    body(n_levels);
  }
}

template <typename Body>
inline void with_width(const NumberRows& /*data*/, std::size_t /*feature*/, const Body& body) {
  body(Fixed<NumberRows::kMissingSize>{});
}

// The log-likelihood, which is linear in the statistics.
template <typename Stat, typename Size>
inline double log_likelihood(const Stat* stats, Size width, const double* natural) {
  double sum = 0;
  for (std::size_t l = 0; l < width; ++l) sum += stats[l] * natural[l];
  return sum;
}

// A feature's first statistic follows from the label's size. It is brought up to date only when it
// is needed, so that a move costs only the sample's stored cells.
template <typename Family>
class Totals {
 public:
  using Data = typename Family::Data;
  using Stat = typename Family::Stat;

  Totals(const Data& data, const Partition& partition)
      : data_(data),
        partition_(partition),
        totals_(partition.n_labels(), std::vector<Stat>(data.n_slots())),
        sizes_(partition.n_labels()),
        changed_(partition.n_labels(), true) {}

  // Just before the partition changes.
  void move(std::size_t sample, std::size_t from, std::size_t to) {
    if (from != kNoLabel) add(sample, from, -1);
    if (to != kNoLabel) add(sample, to, 1);
  }

  // Brings one feature up to date, and returns its statistics.
  template <typename Size>
  const Stat* settle(std::size_t label, std::size_t feature, Size width) {
    Stat* stats = totals_[label].data() + data_.first_slot(feature);
    if constexpr (kAreLevels) {
      Stat others = data_.has_missing(feature) ? stats[width] : 0;
      for (std::size_t l = 1; l < width; ++l) others += stats[l];
      stats[0] = sizes_[label] - others;
    } else {
      stats[Data::kSize] = std::max(sizes_[label] - stats[Data::kMissingSize], 0.0);
    }
    return stats;
  }

  // If the label's members have changed since the last call, settles all its features and writes
  // their log marginal likelihoods.
  void update_marginals(std::size_t label, const Family& prior, double* marginals) {
    if (!changed_[label]) return;
    changed_[label] = false;
    for (std::size_t j = 0; j < data_.n_features(); ++j) {
      with_width(data_, j, [&](auto width) {
        marginals[j] = prior.log_marginal(j, settle(label, j, width), width);
      });
    }
  }

  // For a change of the prior.
  void forget_marginals() { changed_.assign(changed_.size(), true); }

  // For a feature that is settled.
  const Stat* of(std::size_t label, std::size_t feature) const {
    return totals_[label].data() + data_.first_slot(feature);
  }

 private:
  static constexpr bool kAreLevels = std::is_same_v<Data, CategoricalData>;

  void add(std::size_t sample, std::size_t label, Stat sign) {
    Stat* totals = totals_[label].data();
    changed_[label] = true;
    if constexpr (kAreLevels) {
      for (const Index slot : data_.by_sample()[sample]) totals[slot] += sign;
      sizes_[label] += sign;
    } else if (sign < 0 && partition_.size(label) == 1) {  // leaves no rounding error behind
      std::fill_n(totals, data_.n_slots(), 0.0);
      sizes_[label] = 0;
    } else {
      data_.add(sample, sign, totals);
      sizes_[label] += sign * data_.size(sample);
    }
  }

  const Data& data_;
  const Partition& partition_;
  std::vector<std::vector<Stat>> totals_;
  std::vector<Stat> sizes_;
  std::vector<bool> changed_;
};

// By feature: the log marginal likelihood of all cells together.
template <typename Family>
std::vector<double> pooled_marginals(const typename Family::Data& data, const Family& prior) {
  std::vector<double> marginals(data.n_features());
  for (std::size_t j = 0; j < marginals.size(); ++j) {
    with_width(data, j, [&](auto width) {
      marginals[j] = prior.log_marginal(j, &data.pooled()[data.first_slot(j)], width);
    });
  }
  return marginals;
}

}  // namespace bayesbiclust::bbc
