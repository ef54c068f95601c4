// A samples x features matrix of categories, stored by the cells that differ from the usual.
//
// Each feature owns a run of slots: its commonest level (the baseline), its other levels, and
// "missing" if it has such cells. A sample is the list of its slots that are not baselines, so
// time and memory follow the non-zeros of a sparse matrix.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "core/index_lists.h"

namespace bayesbiclust {

class CategoricalData {
 public:
  static constexpr int kMissing = -1;

  struct Cell {
    Index sample;
    int level;  // from 0, or kMissing
  };

  // Appends a feature's cells in the order of their samples, leaving out those of level 0.
  using ColumnReader = std::function<void(std::size_t feature, std::vector<Cell>& cells)>;

  CategoricalData(std::size_t n_samples, std::vector<Index> n_levels, const ColumnReader& read);

  std::size_t n_samples() const { return n_samples_; }
  std::size_t n_features() const { return n_levels_.size(); }
  std::size_t n_slots() const { return first_slots_.back(); }
  std::size_t n_cells() const { return by_sample_.n_entries(); }
  std::size_t n_levels(std::size_t feature) const { return n_levels_[feature]; }

  // The baseline's slot. The feature's run ends at first_slot(feature + 1).
  std::size_t first_slot(std::size_t feature) const { return first_slots_[feature]; }

  // If so, the missing cells' slot follows those of the levels.
  bool has_missing(std::size_t feature) const {
    return first_slot(feature) + n_levels(feature) < first_slot(feature + 1);
  }

  // The features' number of levels, if it is the same for all and no cell is missing. Otherwise 0.
  std::size_t common_width() const { return common_width_; }

  // The count of each slot over all samples, baselines included.
  const std::vector<std::int32_t>& pooled() const { return pooled_; }

  // The slot of a level as the reader numbers it. The baseline and level 0 trade places.
  std::size_t slot(std::size_t feature, std::size_t level) const {
    const std::size_t baseline = baselines_[feature];
    if (level == baseline) return first_slot(feature);
    return first_slot(feature) + (level == 0 ? baseline : level);
  }

  const IndexLists& by_sample() const { return by_sample_; }
  const IndexLists& by_slot() const { return by_slot_; }

 private:
  void lay_out_slots(const ColumnReader& read);
  void index_cells(const ColumnReader& read);
  std::vector<std::int32_t> pooled_counts() const;

  std::size_t n_samples_;
  std::vector<Index> n_levels_;
  std::vector<Index> baselines_;
  std::vector<Index> first_slots_{0};
  std::size_t common_width_ = 0;
  IndexLists by_slot_;
  IndexLists by_sample_;
  std::vector<std::int32_t> pooled_;
};

}  // namespace bayesbiclust
