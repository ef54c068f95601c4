// The data of a block model, stored by the cells that are not zero.
//
// A group of cells has additive statistics: the count of each level; or the count, sum and sum of
// squares; or the exposure and the sum. A zero cell adds its weight, which is its sample's times
// its feature's, to the first statistic. The stored cells hold the departures from that.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "core/axis.h"
#include "core/index_lists.h"

namespace bayesbiclust::lbm {

enum class Kind : std::uint8_t { kLevels, kGaussian, kPoisson };

class Cells {
 public:
  // Calls its second argument with the sample and value of each of a feature's cells, in order. It
  // may leave out zeros. NaN is missing.
  using ColumnReader =
      std::function<void(std::size_t, const std::function<void(std::size_t, double)>&)>;

  Cells(Kind kind, std::size_t n_stats, std::array<std::vector<double>, 2> weights,
        const ColumnReader& read);

  Kind kind() const { return kind_; }
  std::size_t n_stats() const { return n_stats_; }
  std::size_t size(Axis axis) const { return weights_[axis].size(); }
  double weight(Axis axis, std::size_t item) const { return weights_[axis][item]; }
  bool has_missing() const { return has_missing_; }
  // Then the first statistic is what the others leave of the number of cells.
  bool is_complete_levels() const { return kind_ == Kind::kLevels && !has_missing_; }
  // The statistics of all cells.
  const std::vector<double>& totals() const { return totals_; }

  // Calls visit(item of the other axis, value) for an item's stored cells.
  template <typename Visit>
  void for_stored(Axis axis, std::size_t item, const Visit& visit) const {
    const Lines& lines = lines_[axis];
    const std::size_t end = lines.starts[item + 1];
    for (std::size_t at = lines.starts[item]; at < end; ++at) {
      visit(static_cast<std::size_t>(lines.indices[at]), lines.values[at]);
    }
  }

  // Calls visit(item of the other axis, statistic, amount) for an item's departures.
  template <typename Visit>
  void for_departures(Axis axis, std::size_t item, const Visit& visit) const {
    for_stored(axis, item, [&](std::size_t index, double value) {
      if (std::isnan(value)) {
        visit(index, 0U, -weight(axis, item) * weight(other(axis), index));
      } else if (kind_ == Kind::kLevels) {
        visit(index, 0U, -1.0);
        visit(index, static_cast<Index>(value), 1.0);
      } else {
        visit(index, 1U, value);
        if (kind_ == Kind::kGaussian) visit(index, 2U, value * value);
      }
    });
  }

 private:
  struct Lines {
    std::vector<std::size_t> starts;
    std::vector<Index> indices;
    std::vector<double> values;
  };

  Kind kind_;
  std::size_t n_stats_;
  std::array<std::vector<double>, 2> weights_;
  std::array<Lines, 2> lines_;
  std::vector<double> totals_;
  bool has_missing_ = false;
};

}  // namespace bayesbiclust::lbm
