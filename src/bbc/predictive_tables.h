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

  PredictiveTables(const CategoricalData& data, std::size_t n_labels, const Kernels& kernels);

  // `fill(put)` calls put(slot, its difference from the baseline) for the stored slots of every
  // feature that counts, and returns the total of their baselines.
  template <typename Fill>
  void tabulate(std::size_t label, const Fill& fill) {
    baselines_[label] = fill([join = join_.row(0) + label, stride = join_.cols(),
                              stay = stay_.row(label)](std::size_t slot, Entry difference) {
      join[slot * stride] = difference.join;
      stay[slot] = difference.stay;
    });
    has_gaps_.fill(false);
  }

  // Makes a feature's stored cells count for nothing, under every label.
  void clear(std::size_t feature);

  // `own` is the sample's label, or kNoLabel. `out` has a padded width. Tables over all slots pay
  // only if the `cells` are drawn from all of them, which `is_whole` says.
  void log_predictive(IndexSpan cells, std::size_t own, double* out, bool is_whole = true);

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
