// BBC2 for categories. The predictive probabilities are tabulated with the indicators summed out,
// or from a draw of them and of the clusters' parameters.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "bbc/patterns.h"
#include "bbc/predictive_tables.h"
#include "core/dirichlet_categorical.h"

namespace bayesbiclust::bbc {

class LevelPatterns final : public Patterns<DirichletCategorical> {
 public:
  LevelPatterns(const FamilySet<DirichletCategorical>& set, Spread spread, const Setting& setting)
      : Patterns(set, spread, setting),
        tables_(data(), partition().n_labels(), kernels()),
        ratios_(2 * (data().n_slots() - data().n_features())) {}

  void log_predictive(std::size_t sample, double* out) override {
    tables_.log_predictive(data().by_sample()[sample], partition().label(sample), out);
  }

  double log_cells(std::size_t label) override { return log_mixture(label); }

  Costs costs() const override {
    Costs result = shared_costs();
    result.sweep += static_cast<double>(data().n_cells() * (4 + partition().n_labels())) / 8;
    return result;
  }

  // A sample's cells pull the drawn parameters its way, by up to a nat for each slot per member of
  // its cluster, and that holds it there. With few samples there are few moves to save on.
  bool gains_by_drawing() const override {
    constexpr std::size_t kLeastSamples = 1000;
    constexpr std::size_t kLeastMembers = 50;
    constexpr std::size_t kMostSlotsPerMember = 4;
    const std::size_t members = data().n_samples() / partition().n_labels();
    return data().n_samples() >= kLeastSamples && members >= kLeastMembers &&
           data().n_slots() - data().n_features() <= kMostSlotsPerMember * members;
  }

 private:
  // With w = P(S_kj = 1) and the cluster's own predictive p, a new cell has the probability
  // w p + (1 - w) theta_0. A member's cell, given the others, has 1 / (w / p + (1 - w) / theta_0),
  // where p leaves the cell out and w does not.
  void tabulate(std::size_t label) override {
    const Choices& choices = selection(label);
    const DirichletCategorical& own = prior();
    const Stat* all_counts = totals().of(label);
    const double* shared = background().data();
    double* ratio = ratios_.data();
    LogProduct joins;
    LogProduct stays;
    for_places(data(), [&](const auto& place) {
      const Stat* counts = all_counts + place.first;
      Stat n_cells = 0;
#pragma GCC unroll 4
      for (std::size_t l = 0; l < place.width; ++l) n_cells += counts[l];
      const double total = n_cells + own.total_weight(place.feature);
      const double chosen = choices.first(place.feature);
      const double rest = choices.second(place.feature);
      const double stay_scale = chosen * (total - std::min(n_cells, 1));
      const double join_scale = rest * total;
      // The probability of joining times `total`, and the two terms of that of staying.
      const auto terms = [&](std::size_t l) {
        const double weight = counts[l] + own.weight(place.first + l);
        const double others = weight - std::min(counts[l], 1);
        const double theta = shared[place.first + l];
        return std::array{chosen * weight + join_scale * theta, others * theta,
                          stay_scale * theta + rest * others};
      };
      const auto [join, over, under] = terms(0);
      const double per_join = 1 / join;
      const double per_stay = under / over;
#pragma GCC unroll 4
      for (std::size_t l = 1; l < place.width; ++l) {
        const std::array<double, 3> level = terms(l);
        *ratio++ = level[0] * per_join;
        *ratio++ = level[1] / level[2] * per_stay;
      }
      if (place.has_missing) {
        *ratio++ = total * per_join;
        *ratio++ = per_stay;
      }
      joins.multiply(total * per_join);
      stays.multiply(per_stay);
    });
    put_ratios(label, {-joins.value(), -stays.value()});
  }

  bool tabulate_draw(Random& random) override {
    std::vector<double> drawn(data().n_slots());
    for (std::size_t label = 0; label < partition().n_labels(); ++label) {
      const Choices& choices = selection(label);
      const Stat* counts = totals().of(label);
      double* ratio = ratios_.data();
      LogProduct baselines;
      for_places(data(), [&](const auto& place) {
        const double* theta = &background()[place.first];
        if (random.uniform() < choices.first(place.feature)) {
          prior().draw(place.feature, counts + place.first, place.width, random, drawn.data());
          theta = drawn.data();
        }
        const double inverse = 1 / theta[0];
        for (std::size_t l = 1; l < place.width; ++l) {
          ratio = std::fill_n(ratio, 2, theta[l] * inverse);
        }
        if (place.has_missing) ratio = std::fill_n(ratio, 2, inverse);
        baselines.multiply(theta[0]);
      });
      put_ratios(label, {baselines.value(), baselines.value()});
    }
    return true;
  }

  // Fills the label's table from `ratios_`.
  void put_ratios(std::size_t label, PredictiveTables::Entry baselines) {
    kernels().log(ratios_.data(), ratios_.size());
    tables_.tabulate(label, [&](const auto& put) {
      const double* next = ratios_.data();
      for_places(data(), [&](const auto& place) {
        const std::size_t n_slots = place.width + (place.has_missing ? 1 : 0);
#pragma GCC unroll 4
        for (std::size_t l = 1; l < n_slots; ++l, next += 2)
          put(place.first + l, {next[0], next[1]});
      });
      return baselines;
    });
  }

  PredictiveTables tables_;
  // Each stored slot's probabilities over the baseline's, in pairs for joining and staying.
  std::vector<double> ratios_;
};

}  // namespace bayesbiclust::bbc
