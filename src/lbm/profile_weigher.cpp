#include <algorithm>
#include <vector>

#include "core/log_math.h"
#include "core/memo.h"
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
        by_size_(profiles_.rows() + 2) {}

  void forget() override {
    Weigher::forget();
    std::fill_n(profiles_.row(0), profiles_.rows() * profiles_.cols(), 0.0);
  }

  void add(Tally& tally, std::size_t item, std::size_t cluster, double sign) const override {
    const double* profile = profiles_.row(item);
    const std::size_t rows = n_rows();
    for (std::size_t row = 0; row < rows; ++row) tally.stats(row, cluster) += sign * profile[row];
  }

  void prepare(Tally& tally) const override { score(tally, tally.scores.data()); }

  double weigh(const Tally& tally, std::size_t item, std::size_t own, const double* priors,
               double* weights) override {
    if (own != kNoLabel) signs_[own] = -1;
    const bool has_missing = model().cells.has_missing();
    model().family->score({tally.stats, n_groups(), tally.width}, profiles_.row(item),
                          signs_.data(), has_missing, changed_scores_.data());
    double high = kLogZero;
    for (std::size_t k = 0; k < tally.width; ++k) {
      const std::size_t size = k == own ? tally.sizes[k] - 1 : tally.sizes[k] + 1;
      if (!has_missing) changed_scores_[k] += by_size_(size, [&] { return count_terms(size); });
      weights[k] = priors[k] > 0 ? signs_[k] * (changed_scores_[k] - tally.scores[k]) : kLogZero;
      high = std::max(high, weights[k]);
    }
    if (own != kNoLabel) signs_[own] = 1;
    const std::size_t padded = padded_width(tally.width);
    for (std::size_t k = 0; k < padded; ++k) weights[k] = k < tally.width ? weights[k] - high : 0;
    model().kernels.exp(weights, padded);
    double total = 0;
    for (std::size_t k = 0; k < tally.width; ++k) total += weights[k] *= priors[k];
    return total;
  }

  void move(Tally& tally, std::size_t item, std::size_t from, std::size_t to) const override {
    Weigher::move(tally, item, from, to);
    if (from != kNoLabel) tally.scores[from] = changed_scores_[from];
    tally.scores[to] = changed_scores_[to];
  }

 private:
  double count_terms(std::size_t size) const {
    double sum = 0;
    for (std::size_t g = 0; g < n_groups(); ++g) {
      sum += model().family->count_term(static_cast<double>(size * group_sizes_[g]));
    }
    return sum;
  }

  void regroup(const Labels& before, const Labels& after, Monitor& monitor) override {
    const Cells& cells = model().cells;
    const std::size_t n_stats = cells.n_stats();
    by_size_.clear();
    std::fill(group_sizes_.begin(), group_sizes_.end(), 0);
    for (const std::size_t group : after) ++group_sizes_[group];
    for (std::size_t j = 0; j < after.size(); ++j) {
      if (before[j] == after[j]) continue;
      monitor.check_at(++n_regrouped_);
      const bool was_placed = before[j] != kNoLabel;
      const std::size_t from = was_placed ? before[j] * n_stats : 0;
      const std::size_t to = after[j] * n_stats;
      cells.for_departures(other(axis()), j, [&](std::size_t i, Index stat, double amount) {
        double* profile = profiles_.row(i) + stat;
        if (was_placed) profile[from] -= amount;
        profile[to] += amount;
      });
      if (was_placed) changes_[before[j]] -= cells.weight(other(axis()), j);
      changes_[after[j]] += cells.weight(other(axis()), j);
    }
    // The zero cells, by group.
    changed_groups_.clear();
    for (std::size_t g = 0; g < changes_.size(); ++g) {
      if (changes_[g] != 0) changed_groups_.push_back(g);
    }
    for (std::size_t i = 0; i < profiles_.rows(); ++i) {
      for (const std::size_t g : changed_groups_) {
        profiles_(i, g * n_stats) += cells.weight(axis(), i) * changes_[g];
      }
    }
    std::fill(changes_.begin(), changes_.end(), 0.0);
  }

  Matrix profiles_;              // each item's cells, as a column of a BlockTable
  std::vector<double> changes_;  // of each group's weight
  std::vector<std::size_t> group_sizes_;
  Memo by_size_;  // of count_terms(), if no cell is missing
  Labels changed_groups_;
  std::size_t n_regrouped_ = 0;
  std::vector<double> signs_ = std::vector<double>(kMostColumns, 1);
  std::vector<double> changed_scores_ = std::vector<double>(kMostColumns);
};

}  // namespace

std::unique_ptr<Weigher> profile_weigher(const Model& model, Axis axis) {
  return std::make_unique<ProfileWeigher>(model, axis);
}

}  // namespace bayesbiclust::lbm
