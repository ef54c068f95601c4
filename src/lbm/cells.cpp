#include "lbm/cells.h"

#include <numeric>
#include <stdexcept>
#include <utility>

namespace bayesbiclust::lbm {

Cells::Cells(Kind kind, std::size_t n_stats, std::array<std::vector<double>, 2> weights,
             const ColumnReader& read)
    : kind_(kind), n_stats_(n_stats), weights_(std::move(weights)), totals_(n_stats) {
  const auto for_nonzero = [&](const auto& visit) {
    for (std::size_t j = 0; j < size(kFeatures); ++j) {
      read(j, [&](std::size_t i, double value) {
        if (value != 0) visit(std::array<std::size_t, 2>{i, j}, value);
      });
    }
  };
  for (const Axis axis : {kSamples, kFeatures}) lines_[axis].starts.assign(size(axis) + 2, 0);
  for_nonzero([&](const auto& at, double value) {
    if (kind == Kind::kLevels && (value < 0 || value >= static_cast<double>(n_stats))) {
      throw std::invalid_argument("A level is out of range.");
    }
    has_missing_ = has_missing_ || std::isnan(value);
    for (const Axis axis : {kSamples, kFeatures}) ++lines_[axis].starts[at[axis] + 2];
  });
  for (Lines& lines : lines_) {
    std::partial_sum(lines.starts.begin(), lines.starts.end(), lines.starts.begin());
    lines.indices.resize(lines.starts.back());
    lines.values.resize(lines.starts.back());
  }
  for_nonzero([&](const auto& at, double value) {
    for (const Axis axis : {kSamples, kFeatures}) {
      const std::size_t position = lines_[axis].starts[at[axis] + 1]++;
      lines_[axis].indices[position] = static_cast<Index>(at[other(axis)]);
      lines_[axis].values[position] = value;
    }
  });

  totals_[0] = 1;
  for (const auto& side : weights_) totals_[0] *= std::accumulate(side.begin(), side.end(), 0.0);
  for (std::size_t j = 0; j < size(kFeatures); ++j) {
    for_departures(kFeatures, j,
                   [&](std::size_t /*i*/, Index stat, double amount) { totals_[stat] += amount; });
  }
}

}  // namespace bayesbiclust::lbm
