// BBC1 for categories, whose predictive probabilities are tabulated.
#pragma once

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <vector>

#include "bbc/markers.h"
#include "bbc/predictive_tables.h"
#include "core/dirichlet_categorical.h"

namespace bayesbiclust::bbc {

class LevelMarkers final : public Markers<DirichletCategorical> {
 public:
  LevelMarkers(const FamilySet<DirichletCategorical>& set, Spread spread, const Setting& setting)
      : Markers(set, spread, setting), tables_(data(), partition().n_labels(), kernels()) {}

  void log_predictive(std::size_t sample, double* out) override {
    const IndexSpan cells = few_markers_ ? marker_cells(sample) : data().by_sample()[sample];
    tables_.log_predictive(cells, partition().label(sample), out, !few_markers_);
  }

  double log_cells(std::size_t label) override {
    double sum = 0;
    for_places(data(), markers(), [&, settle = totals().settler(label)](const auto& place) {
      sum += prior().log_marginal(place.feature, settle(place), place.width);
    });
    return sum;
  }

  Costs costs() const override {
    const std::size_t n_labels = partition().n_labels();
    const auto score = static_cast<double>(200 + data().n_slots() * (4 + 2 * n_labels));
    return {score + static_cast<double>(data().n_cells()) / 2, score};
  }

 private:
  using Stat = DirichletCategorical::Stat;

  void markers_changed(const std::vector<std::size_t>& before) override {
    const bool was_few = few_markers_;
    // Indexing a cell costs about as much as adding up six, and more once it misses the cache.
    constexpr std::size_t kMostCachedSamples = 20'000;
    const std::size_t cost = data().n_samples() > kMostCachedSamples ? 20 : 6;
    few_markers_ = cost * markers().size() < data().n_features();
    // With many markers all of a sample's cells are added up, so the others must count for nothing.
    if (few_markers_) {
      list_marker_cells();
    } else if (was_few) {
      for (std::size_t j = 0; j < data().n_features(); ++j) tables_.clear(j);
    } else {
      std::vector<std::size_t> dropped;
      std::set_difference(before.begin(), before.end(), markers().begin(), markers().end(),
                          std::back_inserter(dropped));
      for (const std::size_t j : dropped) tables_.clear(j);
    }
  }

  // A sample has room for as many cells as it could have, so they need not be counted first.
  void list_marker_cells() {
    const std::size_t n_samples = data().n_samples();
    begins_.resize(n_samples);
    std::size_t room = 0;
    for (std::size_t i = 0; i < n_samples; ++i) {
      begins_[i] = room;
      room += std::min(data().by_sample()[i].size, markers().size());
    }
    if (marker_cells_.size() < room) marker_cells_.resize(room);
    ends_ = begins_;
    Index* cells = marker_cells_.data();
    std::size_t* ends = ends_.data();
    for (const std::size_t j : markers()) {
      for (std::size_t slot = data().first_slot(j) + 1; slot < data().first_slot(j + 1); ++slot) {
        for (const Index i : data().by_slot()[slot]) cells[ends[i]++] = static_cast<Index>(slot);
      }
    }
  }

  IndexSpan marker_cells(std::size_t sample) const {
    return {marker_cells_.data() + begins_[sample], ends_[sample] - begins_[sample]};
  }

  void tabulate(std::size_t label) override {
    const DirichletCategorical& own = prior();
    tables_.tabulate(label, [&](const auto& put) {
      PredictiveTables::Entry sum{0, 0};
      for_places(data(), markers(), [&, settle = totals().settler(label)](const auto& place) {
        const Stat* counts = settle(place);
        const auto first = own.log_weights(place.first, counts[0]);
        Stat n_cells = counts[0];
#pragma GCC unroll 4
        for (std::size_t l = 1; l < place.width; ++l) {
          const auto level = own.log_weights(place.first + l, counts[l]);
          put(place.first + l,
              {level.with_all - first.with_all, level.without_one - first.without_one});
          n_cells += counts[l];
        }
        const auto total = own.log_total_weights(place.feature, n_cells);
        const double join = first.with_all - total.with_all;
        const double stay = first.without_one - total.without_one;
        if (place.has_missing) put(place.first + place.width, {-join, -stay});
        sum.join += join;
        sum.stay += stay;
      });
      return sum;
    });
  }

  PredictiveTables tables_;
  // If there are few markers, each sample's cells of them.
  bool few_markers_ = false;
  std::vector<Index> marker_cells_;
  std::vector<std::size_t> begins_;
  std::vector<std::size_t> ends_;
};

}  // namespace bayesbiclust::bbc
