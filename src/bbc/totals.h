// The statistics of each feature under each label: for categories, the paper's n_kjl.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "bbc/layout.h"
#include "core/categorical_data.h"
#include "core/matrix.h"
#include "core/number_rows.h"
#include "core/partition.h"

namespace bayesbiclust::bbc {

// The log-likelihood, which is linear in the statistics.
template <typename Stat, typename Size>
inline double log_likelihood(const Stat* stats, Size width, const double* natural) {
  double sum = 0;
#pragma GCC unroll 4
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
    if constexpr (kAreLevels) {
      if (from != kNoLabel && to != kNoLabel) return transfer(sample, from, to);
    }
    if (from != kNoLabel) add(sample, from, -1);
    if (to != kNoLabel) add(sample, to, 1);
  }

  // A function that brings the label's feature at a place up to date, and returns its statistics.
  // It is valid until the next move.
  auto settler(std::size_t label) {
    return [totals = totals_[label].data(), size = sizes_[label]](const auto& place) {
      Stat* stats = totals + place.first;
      if constexpr (kAreLevels) {
        Stat others = place.has_missing ? stats[place.width] : 0;
#pragma GCC unroll 4
        for (std::size_t l = 1; l < place.width; ++l) others += stats[l];
        stats[0] = size - others;
      } else {
        stats[Data::kSize] = std::max(size - stats[Data::kMissingSize], 0.0);
      }
      return static_cast<const Stat*>(stats);
    };
  }

  // If the label's members have changed since the last call, settles all its features and writes
  // their log marginal likelihoods to its row. Returns whether it did.
  bool update_marginals(std::size_t label, const Family& prior, Matrix& marginals) {
    if (!changed_[label]) return false;
    changed_[label] = false;
    for_places(data_, [&, row = marginals.row(label), settle = settler(label)](const auto& place) {
      row[place.feature] = prior.log_marginal(place.feature, settle(place), place.width);
    });
    return true;
  }

  // For a change of the prior.
  void forget_marginals() { changed_.assign(changed_.size(), true); }

  // By slot. Only the features that are settled may be read.
  const Stat* of(std::size_t label) const { return totals_[label].data(); }
  const Stat* of(std::size_t label, std::size_t feature) const {
    return totals_[label].data() + data_.first_slot(feature);
  }

 private:
  static constexpr bool kAreLevels = std::is_same_v<Data, CategoricalData>;

  void transfer(std::size_t sample, std::size_t from, std::size_t to) {
    Stat* left = totals_[from].data();
    Stat* joined = totals_[to].data();
    for (const Index slot : data_.by_sample()[sample]) {
      --left[slot];
      ++joined[slot];
    }
    --sizes_[from];
    ++sizes_[to];
    changed_[from] = changed_[to] = true;
  }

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
  for_places(data, [&](const auto& at) {
    marginals[at.feature] = prior.log_marginal(at.feature, &data.pooled()[at.first], at.width);
  });
  return marginals;
}

}  // namespace bayesbiclust::bbc
