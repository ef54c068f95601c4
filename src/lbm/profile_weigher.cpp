#include <algorithm>
#include <numeric>
#include <optional>
#include <vector>

#include "core/log_math.h"
#include "core/memo.h"
#include "lbm/count_places.h"
#include "lbm/weigher.h"

namespace bayesbiclust::lbm {
namespace {

class ProfileWeigher final : public Weigher {
 public:
  ProfileWeigher(const Model& model, Axis axis)
      : Weigher(model, axis),
        profiles_(model.cells.size(axis), model.priors[other(axis)].most() * model.cells.n_stats()),
        changes_(model.priors[other(axis)].most()),
        group_sizes_(changes_.size()),
        by_size_(profiles_.rows() + 2),
        is_changed_(changes_.size()),
        moved_(model.cells.size(other(axis))) {
    if (model.family->tables() != nullptr && !model.cells.has_missing()) {
      places_.emplace(*model.family->tables(), model.cells, moved_.size(), profiles_.cols(),
                      model.priors[axis].most() + 1);
    }
  }

  void forget() override {
    Weigher::forget();
    std::fill_n(profiles_.row(0), profiles_.rows() * profiles_.cols(), 0.0);
    std::fill(group_sizes_.begin(), group_sizes_.end(), 0);
  }

  void add(Tally& tally, std::size_t item, std::size_t cluster, double sign) const override {
    const double* profile = profiles_.row(item);
    const std::size_t rows = n_rows();
    for (std::size_t row = 0; row < rows; ++row) tally.stats(row, cluster) += sign * profile[row];
  }

  void prepare(Tally& tally) override {
    score(tally, tally.scores.data());
    for (std::size_t k = 0; k < tally.width; ++k) set_offset(tally, k);
    if (places_) places_->find(tally, n_rows());
  }

  double weigh(Tally& tally, std::size_t item, std::size_t own, const double* priors,
               double* weights) override {
    const std::size_t width = tally.width;
    double* const changed = changed_scores_.data();
    if (places_ && places_->is_usable()) {
      places_->score(profiles_.row(item), own, priors, width, changed);
    } else {
      if (own != kNoLabel) signs_[own] = -1;
      model().family->score({tally.stats, n_groups(), width}, profiles_.row(item), signs_.data(),
                            model().cells.has_missing(), changed);
      if (own != kNoLabel) signs_[own] = 1;
    }
    const double staying =
        own == kNoLabel ? 0 : tally.scores[own] - changed[own] - left_out(tally.sizes[own] - 1);
    double high = kLogZero;
    for (std::size_t k = 0; k < width; ++k) {
      const double gain = k == own ? staying : changed[k] + offsets_[k];
      weights[k] = priors[k] > 0 ? gain : kLogZero;  // NOLINT(bugprone-narrowing-conversions)
      high = std::max(high, weights[k]);
    }
    const std::size_t padded = padded_width(width);
    for (std::size_t k = 0; k < padded; ++k) weights[k] = k < width ? weights[k] - high : 0;
    model().kernels.exp(weights, padded);
    double total = 0;
    for (std::size_t k = 0; k < width; ++k) total += weights[k] *= priors[k];
    return total;
  }

  void move(Tally& tally, std::size_t item, std::size_t from, std::size_t to) override {
    Weigher::move(tally, item, from, to);
    for (const std::size_t column : {from, to}) {
      if (column == kNoLabel) continue;
      tally.scores[column] = changed_scores_[column] + left_out(tally.sizes[column]);
      set_offset(tally, column);
      if (places_) places_->find_column(tally, column);
    }
  }

 private:
  // What a changed score lacks. With no missing cell, a cluster's size decides its counts' terms.
  double left_out(std::size_t size) {
    return model().cells.has_missing() ? 0 : by_size_(size, [&] { return count_terms(size); });
  }

  void set_offset(const Tally& tally, std::size_t column) {
    offsets_[column] = left_out(tally.sizes[column] + 1) - tally.scores[column];
  }

  double count_terms(std::size_t size) const {
    double sum = 0;
    for (std::size_t g = 0; g < n_groups(); ++g) {
      sum += model().family->count_term(static_cast<double>(size * group_sizes_[g]));
    }
    return sum;
  }

  void regroup(const Labels& before, const Labels& after, Monitor& monitor) override {
    by_size_.clear();
    std::size_t n_moved = 0;
    for (std::size_t j = 0; j < after.size(); ++j) {
      moved_[n_moved] = j;
      n_moved += static_cast<std::size_t>(before[j] != after[j]);
    }
    for (std::size_t at = 0; at < n_moved; ++at) {
      monitor.check_at(++n_regrouped_);
      const std::size_t j = moved_[at];
      move_stored_cells(j, before[j], after[j]);
      const double weight = model().cells.weight(other(axis()), j);
      if (before[j] != kNoLabel) {
        changes_[before[j]] -= weight;
        --group_sizes_[before[j]];
        is_changed_[before[j]] = 1;
      }
      changes_[after[j]] += weight;
      ++group_sizes_[after[j]];
      is_changed_[after[j]] = 1;
    }
    changed_groups_.clear();
    for (std::size_t g = 0; g < changes_.size(); ++g) {
      if (is_changed_[g] != 0) changed_groups_.push_back(g);
    }
    count_zero_cells();
    std::fill(changes_.begin(), changes_.end(), 0.0);
    std::fill(is_changed_.begin(), is_changed_.end(), 0);
  }

  // Those of item j of the other side. `from` may be kNoLabel.
  void move_stored_cells(std::size_t j, std::size_t from, std::size_t to) {
    const Cells& cells = model().cells;
    const std::size_t stride = profiles_.cols();
    double* const gaining = profiles_.row(0) + to * cells.n_stats();
    double* const losing = from == kNoLabel ? nullptr : profiles_.row(0) + from * cells.n_stats();
    const auto shift = [=](std::size_t i, Index stat, double amount) {
      if (losing != nullptr) losing[i * stride + stat] -= amount;
      gaining[i * stride + stat] += amount;
    };
    if (cells.is_complete_levels()) {
      cells.for_stored(other(axis()), j, [=](std::size_t i, double level) {
        shift(i, static_cast<Index>(level), 1);
      });
    } else {
      cells.for_departures(other(axis()), j, shift);
    }
  }

  void count_zero_cells() {
    const Cells& cells = model().cells;
    const std::size_t n_stats = cells.n_stats();
    const bool is_rest = cells.is_complete_levels();
    for (std::size_t i = 0; i < profiles_.rows(); ++i) {
      for (const std::size_t g : changed_groups_) {
        double* const stats = profiles_.row(i) + g * n_stats;
        stats[0] = is_rest ? static_cast<double>(group_sizes_[g]) -
                                 std::accumulate(stats + 1, stats + n_stats, 0.0)
                           : stats[0] + cells.weight(axis(), i) * changes_[g];
      }
    }
  }

  Matrix profiles_;              // each item's cells, as a column of a BlockTable
  std::vector<double> changes_;  // of each group's weight
  std::vector<std::size_t> group_sizes_;
  Memo by_size_;                 // of count_terms(), if no cell is missing
  std::vector<int> is_changed_;  // by group
  Labels changed_groups_;
  Labels moved_;  // items of the other side
  std::optional<CountPlaces> places_;
  std::size_t n_regrouped_ = 0;
  std::vector<double> signs_ = std::vector<double>(kMostColumns, 1);
  std::vector<double> changed_scores_ = std::vector<double>(kMostColumns);
  // What turns a column's changed score into the log probability of an item that joins it.
  std::vector<double> offsets_ = std::vector<double>(kMostColumns);
};

}  // namespace

std::unique_ptr<Weigher> profile_weigher(const Model& model, Axis axis) {
  return std::make_unique<ProfileWeigher>(model, axis);
}

}  // namespace bayesbiclust::lbm
