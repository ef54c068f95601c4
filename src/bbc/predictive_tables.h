// Each label's log predictive probabilities, laid out so that a sample's weights for all labels
// are one sum of table rows over its stored cells.
//
// A sample starts from the total of the baselines, and each stored cell adds its difference from
// the baseline. A missing cell takes the baseline back. "Join" is for a sample outside the label,
// and "stay" for a member, whose own cells are left out.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "core/categorical_data.h"
#include "core/kernels.h"
#include "core/matrix.h"

namespace bayesbiclust::bbc {

class PredictiveTables {
 public:
  struct Entry {
    double join;
    double stay;
  };

  // Fills one label's entries, a feature at a time.
  class Writer {
   public:
    Writer(PredictiveTables& tables, std::size_t label)
        : data_(tables.data_),
          join_(tables.join_.row(0) + label),
          stride_(tables.join_.cols()),
          stay_(tables.stay_.row(label)) {}

    // `entry(l)` gives the logarithms for the feature's l-th slot.
    template <typename Size, typename EntryOf>
    void write(std::size_t feature, Size n_levels, const EntryOf& entry) {
      const std::size_t first = data_.first_slot(feature);
      const Entry baseline = entry(0);
      total_.join += baseline.join;
      total_.stay += baseline.stay;
      const auto put = [&](std::size_t slot, Entry value) {
        join_[slot * stride_] = value.join - baseline.join;
        stay_[slot] = value.stay - baseline.stay;
      };
      for (std::size_t l = 1; l < n_levels; ++l) put(first + l, entry(l));
      if (data_.has_missing(feature)) put(first + n_levels, {0, 0});
    }

    Entry total() const { return total_; }

   private:
    const CategoricalData& data_;
    double* join_;
    std::size_t stride_;
    double* stay_;
    Entry total_{0, 0};
  };

  PredictiveTables(const CategoricalData& data, std::size_t n_labels, const Kernels& kernels);

  // `fill(writer)` writes every feature that counts.
  template <typename Fill>
  void tabulate(std::size_t label, const Fill& fill) {
    Writer writer(*this, label);
    fill(writer);
    baselines_[label] = writer.total();
    has_gaps_.fill(false);
  }

  // Makes a feature's stored cells count for nothing, under every label.
  void clear(std::size_t feature);

  // `own` is the sample's label, or kNoLabel. `out` has a padded width.
  void log_predictive(IndexSpan cells, std::size_t own, double* out);

 private:
  const double* gaps(std::size_t own);

  const CategoricalData& data_;
  const Kernels& kernels_;
  Matrix join_;  // slots x labels
  Matrix stay_;  // labels x slots
  std::vector<Entry> baselines_;
  // With two labels only the gap between them counts, and its table is a fifth of the size. Rows
  // are for members of either label, then for unplaced samples.
  Matrix gaps_;
  std::array<bool, 3> has_gaps_{};
};

}  // namespace bayesbiclust::bbc
