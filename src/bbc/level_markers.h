// BBC1 for categories, whose predictive probabilities are tabulated.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <vector>

#include "bbc/markers.h"
#include "bbc/predictive_tables.h"
#include "core/dirichlet_categorical.h"

namespace bayesbiclust::bbc {

class LevelMarkers final : public Markers<DirichletCategorical> {
 public:
  LevelMarkers(const FamilySet<DirichletCategorical>& set, Spread spread, const Setting& setting)
      : Markers(set, spread, setting),
        tables_(data(), partition().n_labels(), kernels()),
        log_cells_(partition().n_labels()) {}

  void log_predictive(std::size_t sample, double* out) override {
    const IndexLists& cells = few_markers_ ? marker_cells_ : data().by_sample();
    tables_.log_predictive(cells[sample], partition().label(sample), out);
  }

  double log_cells(std::size_t label) const override { return log_cells_[label]; }

  Costs costs() const override {
    const auto score = static_cast<double>(200 + data().n_slots() * (4 + 2 * log_cells_.size()));
    return {score + static_cast<double>(data().n_cells()) / 2, score};
  }

 private:
  using Stat = DirichletCategorical::Stat;

  void markers_changed(const std::vector<std::size_t>& before) override {
    for (const std::size_t j : before) {
      if (!is_marker(j)) tables_.clear(j);
    }
    // Indexing a cell costs about as much as adding up six, and more once it misses the cache.
    constexpr std::size_t kMostCachedSamples = 20'000;
    const std::size_t cost = data().n_samples() > kMostCachedSamples ? 20 : 6;
    few_markers_ = cost * markers().size() < data().n_features();
    if (!few_markers_) return;
    marker_cells_.rebuild(data().n_samples(), [&](const auto& emit) {
      for (const std::size_t j : markers()) {
        for (std::size_t slot = data().first_slot(j) + 1; slot < data().first_slot(j + 1); ++slot) {
          for (const Index sample : data().by_slot()[slot]) emit(sample, slot);
        }
      }
    });
  }

  void tabulate(std::size_t label) override {
    const DirichletCategorical& own = prior();
    double log_cells = 0;
    tables_.tabulate(label, [&](PredictiveTables::Writer& writer) {
      for (const std::size_t j : markers()) {
        with_width(data(), j, [&](auto n_levels) {
          const Stat* counts = totals().settle(label, j, n_levels);
          const Stat total = std::accumulate(counts, counts + n_levels, 0);
          const double log_total = own.log_total_weight(j, total);
          const double log_others = own.log_total_weight(j, std::max(total - 1, 0));
          const std::size_t first = data().first_slot(j);
          // No member has a level whose count is 0, so that entry only has to be finite.
          writer.write(j, n_levels, [&](std::size_t l) {
            return PredictiveTables::Entry{
                own.log_weight(first + l, counts[l]) - log_total,
                own.log_weight(first + l, std::max(counts[l] - 1, 0)) - log_others};
          });
          log_cells += own.log_marginal(j, counts, n_levels);
        });
      }
    });
    log_cells_[label] = log_cells;
  }

  PredictiveTables tables_;
  std::vector<double> log_cells_;
  bool few_markers_ = false;
  IndexLists marker_cells_;  // by sample, if there are few markers
};

}  // namespace bayesbiclust::bbc
