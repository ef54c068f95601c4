// BBC2 for categories. The predictive probabilities are tabulated with the indicators summed out.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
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
        join_(data().n_slots()),
        stay_(data().n_slots()) {}

  void log_predictive(std::size_t sample, double* out) override {
    tables_.log_predictive(data().by_sample()[sample], partition().label(sample), out);
  }

  double log_cells(std::size_t label) const override { return log_mixture(label); }

  Costs costs() const override {
    Costs result = shared_costs();
    result.sweep += static_cast<double>(data().n_cells() * (4 + partition().n_labels())) / 8;
    return result;
  }

 private:
  // With w = P(S_kj = 1) and the cluster's own predictive p, a new cell has the probability
  // w p + (1 - w) theta_0. A member's cell, given the others, has 1 / (w / p + (1 - w) / theta_0),
  // where p leaves the cell out and w does not.
  void tabulate(std::size_t label) override {
    const Choices& choices = selection(label);
    const CategoricalData& cells = data();
    const DirichletCategorical& own = prior();
    const double* shared = background().data();
    double* join = join_.data();
    double* stay = stay_.data();
    std::size_t n_entries = 0;
    for (std::size_t j = 0; j < cells.n_features(); ++j) {
      with_width(cells, j, [&](auto n_levels) {
        const Stat* counts = totals().of(label, j);
        const Stat total = std::accumulate(counts, counts + n_levels, 0);
        const double join_scale = choices.first(j) / (total + own.total_weight(j));
        const double stay_scale = choices.first(j) * (std::max(total - 1, 0) + own.total_weight(j));
        const double rest = choices.second(j);
        const std::size_t first = cells.first_slot(j);
        for (std::size_t l = 0; l < n_levels; ++l, ++n_entries) {
          const double weight = own.weight(first + l);
          const double theta = shared[first + l];
          const double others = std::max(counts[l] - 1, 0) + weight;
          join[n_entries] = join_scale * (counts[l] + weight) + rest * theta;
          stay[n_entries] = others * theta / (stay_scale * theta + rest * others);
        }
      });
    }
    kernels().log(join, n_entries);
    kernels().log(stay, n_entries);
    tables_.tabulate(label, [&](PredictiveTables::Writer& writer) {
      for (std::size_t j = 0, at = 0; j < cells.n_features(); at += cells.n_levels(j++)) {
        with_width(cells, j, [&](auto n_levels) {
          writer.write(j, n_levels, [&](std::size_t l) {
            return PredictiveTables::Entry{join[at + l], stay[at + l]};
          });
        });
      }
    });
  }

  PredictiveTables tables_;
  std::vector<double> join_;  // work space
  std::vector<double> stay_;
};

}  // namespace bayesbiclust::bbc
