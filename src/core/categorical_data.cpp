#include "core/categorical_data.h"

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <utility>

namespace bayesbiclust {

CategoricalData::CategoricalData(std::size_t n_samples, std::vector<Index> n_levels,
                                 const ColumnReader& read)
    : n_samples_(n_samples), n_levels_(std::move(n_levels)) {
  lay_out_slots(read);
  index_cells(read);
  pooled_ = pooled_counts();
  if (n_levels_.empty()) return;
  const std::size_t fewest = *std::min_element(n_levels_.begin(), n_levels_.end());
  if (n_slots() == fewest * n_features()) common_width_ = fewest;
}

std::vector<std::int32_t> CategoricalData::pooled_counts() const {
  std::vector<std::int32_t> counts(n_slots());
  for (std::size_t j = 0; j < n_features(); ++j) {
    counts[first_slot(j)] = static_cast<std::int32_t>(n_samples_);
    for (std::size_t s = first_slot(j) + 1; s < first_slot(j + 1); ++s) {
      counts[s] = static_cast<std::int32_t>(by_slot_[s].size);
      counts[first_slot(j)] -= counts[s];
    }
  }
  return counts;
}

void CategoricalData::lay_out_slots(const ColumnReader& read) {
  std::vector<Cell> cells;
  std::vector<std::size_t> counts;
  for (std::size_t j = 0; j < n_features(); ++j) {
    if (n_levels(j) == 0) throw std::invalid_argument("A feature has no level.");
    cells.clear();
    read(j, cells);
    counts.assign(n_levels(j) + 1, 0);  // missing cells come first
    counts[1] = n_samples_ - cells.size();
    for (const Cell& cell : cells) {
      if (cell.sample >= n_samples_) throw std::invalid_argument("A cell is outside the matrix.");
      ++counts.at(static_cast<std::size_t>(cell.level - kMissing));
    }
    const auto levels = counts.begin() + 1;
    baselines_.push_back(static_cast<Index>(std::max_element(levels, counts.end()) - levels));
    const std::size_t end = n_slots() + n_levels(j) + (counts[0] > 0 ? 1 : 0);
    if (end > std::numeric_limits<Index>::max()) throw std::length_error("Too many levels.");
    first_slots_.push_back(static_cast<Index>(end));
  }
}

void CategoricalData::index_cells(const ColumnReader& read) {
  std::vector<Cell> cells;
  by_slot_.rebuild(n_slots(), [&](const auto& emit) {
    for (std::size_t j = 0; j < n_features(); ++j) {
      cells.clear();
      read(j, cells);
      std::size_t next = 0;
      const auto emit_zeros_before = [&](std::size_t end) {
        if (baselines_[j] == 0) return;
        for (; next < end; ++next) emit(slot(j, 0), next);
        ++next;
      };
      for (const Cell& cell : cells) {
        emit_zeros_before(cell.sample);
        const std::size_t to = cell.level == kMissing
                                   ? first_slot(j) + n_levels(j)
                                   : slot(j, static_cast<std::size_t>(cell.level));
        if (to != first_slot(j)) emit(to, cell.sample);
      }
      emit_zeros_before(n_samples_);
    }
  });
  by_sample_.rebuild(n_samples_, [&](const auto& emit) {
    for (std::size_t s = 0; s < n_slots(); ++s) {
      for (const Index sample : by_slot_[s]) emit(sample, s);
    }
  });
}

}  // namespace bayesbiclust
