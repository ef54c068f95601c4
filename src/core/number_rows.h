// A samples x features matrix of numbers, stored by each sample's cells that are not zero.
//
// The statistics of a group of cells are their total size, their sum and their sum of squares. A
// feature owns a slot for each, and one more for the total size of its missing cells.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "core/index_lists.h"

namespace bayesbiclust {

class NumberRows {
 public:
  enum Slot : std::size_t { kSize, kSum, kSquares, kMissingSize, kSlots };

  // Calls its second argument with the sample and value of each of a feature's cells, in order. It
  // may leave out zeros. NaN is missing.
  using Visit = std::function<void(std::size_t sample, double value)>;
  using ColumnReader = std::function<void(std::size_t feature, const Visit& visit)>;

  // `sizes` are the samples' size factors.
  NumberRows(std::vector<double> sizes, std::size_t n_features, const ColumnReader& read);

  std::size_t n_samples() const { return sizes_.size(); }
  std::size_t n_features() const { return n_features_; }
  std::size_t n_slots() const { return kSlots * n_features_; }
  std::size_t n_cells() const { return values_.size(); }
  static std::size_t first_slot(std::size_t feature) { return kSlots * feature; }

  double size(std::size_t sample) const { return sizes_[sample]; }
  IndexSpan features(std::size_t sample) const { return features_[sample]; }
  const double* values(std::size_t sample) const { return values_.data() + offset(sample); }

  // Adds a sample's stored cells, times `sign`, to all slots but those of kSize.
  void add(std::size_t sample, double sign, double* totals) const;

  // The statistics of all samples, by slot.
  const std::vector<double>& pooled() const { return pooled_; }

  // All of a sample's cells. `work` holds them unless none is zero.
  const double* row(std::size_t sample, std::vector<double>& work) const;

 private:
  std::size_t offset(std::size_t sample) const {
    return static_cast<std::size_t>(features_[sample].data - features_[0].data);
  }

  std::vector<double> sizes_;
  std::size_t n_features_;
  IndexLists features_;
  std::vector<double> values_;
  std::vector<double> pooled_;
};

}  // namespace bayesbiclust
