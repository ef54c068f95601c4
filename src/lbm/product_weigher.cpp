// An item's cells enter a cluster one by one. A cell that follows t of the item's own with the same
// group and level multiplies the probability by (count + prior + t), or in the item's own cluster
// by (count + prior - 1 - t). The denominators depend on the cluster's size alone.
#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <vector>

#include "core/memo.h"
#include "lbm/weigher.h"

namespace bayesbiclust::lbm {
namespace {

// These keep a product within the range of a double.
constexpr std::size_t kMostCells = 32;
constexpr double kLargestFactor = 1e9;
constexpr std::size_t kMostLevels = 10;

class ProductWeigher final : public Weigher {
 public:
  ProductWeigher(const Model& model, Axis axis)
      : Weigher(model, axis),
        n_items_(model.cells.size(axis)),
        n_cells_(model.cells.size(other(axis))),
        stride_(padded_width(model.priors[axis].most() + 1)),
        levels_(n_items_ * n_cells_),
        factors_(n_items_ * n_cells_),
        shifts_(model.cells.n_stats() * n_cells_, 2 * stride_),
        inverses_(n_items_ + 1) {
    for (std::size_t i = 0; i < n_items_; ++i) {
      model.cells.for_stored(axis, i, [&](std::size_t j, double level) {
        levels_[j * n_items_ + i] = static_cast<std::uint8_t>(level);
      });
    }
    for (std::size_t row = 0; row < shifts_.rows(); ++row) {
      const double prior = model.block_prior[row / n_cells_];
      const auto t = static_cast<double>(row % n_cells_);
      std::fill_n(shifts_.row(row), shifts_.cols(), prior + t);
      shifts_(row, stride_) = prior - 1 - t;
    }
  }

  void add(Tally& tally, std::size_t item, std::size_t cluster, double sign) const override {
    double* column = tally.stats.row(0) + cluster;
    const RowPair* factors = &factors_[item * n_cells_];
    for (std::size_t j = 0; j < n_cells_; ++j) column[factors[j].first] += sign;
  }

  void prepare(Tally& /*tally*/) const override {}

  double weigh(const Tally& tally, std::size_t item, std::size_t own, const double* priors,
               double* weights) override {
    // This offset lines the middle of each row of shifts up with the item's own cluster.
    const double* shifts = shifts_.row(0) + (own == kNoLabel ? 0 : stride_ - own);
    model().kernels.multiply_rows(tally.stats.row(0), shifts, &factors_[item * n_cells_], n_cells_,
                                  tally.width, weights);
    double total = 0;
    for (std::size_t k = 0; k < tally.width; ++k) {
      const std::size_t size = tally.sizes[k] - static_cast<std::size_t>(k == own);
      total += weights[k] *= inverses_(size, [&] { return 1 / denominator(size); }) * priors[k];
    }
    return total;
  }

 private:
  double denominator(std::size_t size) const {
    double product = 1;
    for (std::size_t j = 0; j < n_cells_; ++j) {
      product *= static_cast<double>(size) * group_sizes_[j] + offsets_[j];
    }
    return product;
  }

  void regroup(const Labels& before, const Labels& after, Monitor& monitor) override {
    inverses_.clear();
    const std::vector<double>& prior = model().block_prior;
    const double total_prior = std::accumulate(prior.begin(), prior.end(), 0.0);
    std::array<bool, kMostColumns> changed{};
    for (std::size_t j = 0; j < n_cells_; ++j) {
      if (before[j] == after[j]) continue;
      changed[after[j]] = true;
      if (before[j] != kNoLabel) changed[before[j]] = true;
    }
    std::array<std::size_t, kMostCells> earlier{};
    for (std::size_t j = 0; j < n_cells_; ++j) {
      std::size_t n_earlier = 0;
      for (std::size_t before_j = 0; before_j < j; ++before_j) {
        if (after[before_j] == after[j]) earlier[n_earlier++] = before_j;
      }
      group_sizes_[j] = static_cast<double>(std::count(after.begin(), after.end(), after[j]));
      offsets_[j] = total_prior + static_cast<double>(n_earlier);
      // A cell that stays first in its group keeps its factors.
      const bool was_first = std::find(before.data(), &before[j], before[j]) == &before[j];
      if (changed[after[j]] && !(before[j] == after[j] && n_earlier == 0 && was_first)) {
        set_factors(j, after[j], earlier.data(), n_earlier);
      }
    }
    monitor.check_at(++n_regrouped_);
  }

  // `earlier` are the cells before j in its group.
  void set_factors(std::size_t j, std::size_t group, const std::size_t* earlier,
                   std::size_t n_earlier) {
    const std::size_t first_row = group * model().cells.n_stats();
    const std::uint8_t* levels = levels_.data();
    for (std::size_t i = 0; i < n_items_; ++i) {
      const std::size_t level = levels[j * n_items_ + i];
      std::size_t t = 0;
      for (std::size_t e = 0; e < n_earlier; ++e) {
        t += static_cast<std::size_t>(levels[earlier[e] * n_items_ + i] == level);
      }
      factors_[i * n_cells_ + j] = {static_cast<Index>((first_row + level) * stride_),
                                    static_cast<Index>((level * n_cells_ + t) * 2 * stride_)};
    }
  }

  std::size_t n_items_;
  std::size_t n_cells_;
  std::size_t stride_;                // of a tally's rows
  std::vector<std::uint8_t> levels_;  // by cell, then by item
  std::vector<RowPair> factors_;      // by item, then by cell: a tally's row and a row of shifts
  Matrix shifts_;                     // by level, then by t
  std::array<double, kMostCells> group_sizes_{};
  std::array<double, kMostCells> offsets_{};
  Memo inverses_;  // of the denominator, by size
  std::size_t n_regrouped_ = 0;
};

}  // namespace

std::unique_ptr<Weigher> product_weigher(const Model& model, Axis axis) {
  const Cells& cells = model.cells;
  const std::size_t n_cells = cells.size(other(axis));
  const double largest = std::accumulate(model.block_prior.begin(), model.block_prior.end(),
                                         static_cast<double>(n_cells * cells.size(axis)));
  const bool suits = cells.kind() == Kind::kLevels && !cells.has_missing() &&
                     n_cells <= kMostCells && cells.n_stats() <= kMostLevels &&
                     largest < kLargestFactor;
  return suits ? std::make_unique<ProductWeigher>(model, axis) : nullptr;
}

}  // namespace bayesbiclust::lbm
