// An item's cells enter a cluster one by one. A cell that follows t of the item's own with the same
// group and level multiplies the probability by (count + prior + t), or in the item's own cluster
// by (count + prior - 1 - t). The denominators depend on the cluster's size alone.
#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <numeric>
#include <vector>

#include "lbm/weigher.h"

namespace bayesbiclust::lbm {
namespace {

// These keep a product within the range of a double.
constexpr std::size_t kMostCells = 32;
constexpr double kLargestFactor = 1e9;
constexpr std::size_t kMostLevels = 10;
constexpr std::size_t kMostKeptInverses = std::size_t{1} << 18U;  // 2 MB a chain

class ProductWeigher final : public Weigher {
 public:
  ProductWeigher(const Model& model, Axis axis)
      : Weigher(model, axis),
        n_items_(model.cells.size(axis)),
        n_cells_(model.cells.size(other(axis))),
        stride_(padded_width(model.priors[axis].most() + 1)),
        levels_(n_items_ * n_cells_),
        factors_(n_items_ * n_cells_),
        shifts_(model.cells.n_stats() * n_cells_, 2 * stride_) {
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

  // The tally's scores are the inverse denominators.
  void prepare(Tally& tally) override {
    for (std::size_t k = 0; k < padded_width(tally.width); ++k) {
      tally.scores[k] = k < tally.width ? inverses_[tally.sizes[k]] : 0;
    }
  }

  double weigh(Tally& tally, std::size_t item, std::size_t own, const double* priors,
               double* weights) override {
    // This offset lines the middle of each row of shifts up with the item's own cluster.
    const double* shifts = shifts_.row(0) + (own == kNoLabel ? 0 : stride_ - own);
    if (own != kNoLabel) tally.scores[own] = inverses_[tally.sizes[own] - 1];
    const RowFactors factors{tally.stats.row(0), shifts, &factors_[item * n_cells_],
                             n_cells_,           plain_, {tally.scores.data(), priors}};
    const double total = model().kernels.multiply_rows(factors, tally.width, weights);
    if (own != kNoLabel) tally.scores[own] = inverses_[tally.sizes[own]];
    return total;
  }

  void move(Tally& tally, std::size_t item, std::size_t from, std::size_t to) override {
    model().kernels.move_in_rows(tally.stats.row(0), &factors_[item * n_cells_], n_cells_,
                                 tally.width, from, to);
    if (from != kNoLabel) tally.scores[from] = inverses_[--tally.sizes[from]];
    tally.scores[to] = inverses_[++tally.sizes[to]];
  }

 private:
  // How many groups have each size, which with a cluster's size decides its denominator.
  using Shape = std::array<std::uint8_t, kMostCells + 1>;

  // 1 over the denominator, by the cluster's size.
  std::vector<double> inverses_for(const Shape& shape) const {
    const std::vector<double>& prior = model().block_prior;
    const double total_prior = std::accumulate(prior.begin(), prior.end(), 0.0);
    std::vector<double> inverses(n_items_ + 1, 1);
    for (std::size_t length = 1; length < shape.size(); ++length) {
      for (std::size_t cell = 0; cell < length * shape[length]; ++cell) {
        const double offset = total_prior + static_cast<double>(cell % length);
        for (std::size_t size = 0; size <= n_items_; ++size) {
          inverses[size] *= static_cast<double>(size * length) + offset;
        }
      }
    }
    for (double& value : inverses) value = 1 / value;
    return inverses;
  }

  // A chain keeps returning to the same few shapes.
  void find_inverses(const Labels& groups) {
    std::array<std::uint8_t, kMostColumns> lengths{};
    for (const std::size_t group : groups) ++lengths[group];
    Shape shape{};
    for (std::size_t group = 0; group < n_groups(); ++group) {
      if (lengths[group] > 0) ++shape[lengths[group]];
    }
    auto found = kept_inverses_.find(shape);
    if (found == kept_inverses_.end()) {
      if (kept_inverses_.size() * n_items_ > kMostKeptInverses) kept_inverses_.clear();
      found = kept_inverses_.emplace(shape, inverses_for(shape)).first;
    }
    inverses_ = found->second.data();
  }

  void regroup(const Labels& before, const Labels& after, Monitor& monitor) override {
    find_inverses(after);
    std::array<bool, kMostColumns> changed{};
    for (std::size_t j = 0; j < n_cells_; ++j) {
      if (before[j] == after[j]) continue;
      changed[after[j]] = true;
      if (before[j] != kNoLabel) changed[before[j]] = true;
    }
    const std::vector<double>& prior = model().block_prior;
    const bool is_even = std::equal(prior.begin() + 1, prior.end(), prior.begin());
    plain_ = 0;
    std::array<std::size_t, kMostCells> earlier{};
    for (std::size_t j = 0; j < n_cells_; ++j) {
      std::size_t n_earlier = 0;
      for (std::size_t before_j = 0; before_j < j; ++before_j) {
        if (after[before_j] == after[j]) earlier[n_earlier++] = before_j;
      }
      if (is_even && n_earlier == 0) plain_ |= 1U << j;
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
    std::array<RowPair, kMostLevels> by_level{};
    for (std::size_t level = 0; level < model().cells.n_stats(); ++level) {
      by_level[level] = {static_cast<Index>((first_row + level) * stride_),
                         static_cast<Index>(level * n_cells_ * shifts_.cols())};
    }
    const std::uint8_t* const levels = &levels_[j * n_items_];
    RowPair* const factors = &factors_[j];
    for (std::size_t i = 0; i < n_items_; ++i) factors[i * n_cells_] = by_level[levels[i]];
    const auto next_row = static_cast<Index>(shifts_.cols());
    for (std::size_t e = 0; e < n_earlier; ++e) {
      const std::uint8_t* const others = &levels_[earlier[e] * n_items_];
      for (std::size_t i = 0; i < n_items_; ++i) {
        factors[i * n_cells_].second += next_row * static_cast<Index>(others[i] == levels[i]);
      }
    }
  }

  std::size_t n_items_;
  std::size_t n_cells_;
  std::size_t stride_;                // of a tally's rows
  std::vector<std::uint8_t> levels_;  // by cell, then by item
  std::vector<RowPair> factors_;      // by item, then by cell: a tally's row and a row of shifts
  Matrix shifts_;                     // by level, then by t
  std::uint32_t plain_ = 0;           // a bit for each cell whose shift is the same for all items
  std::map<Shape, std::vector<double>> kept_inverses_;
  const double* inverses_ = nullptr;  // for the present groups
  std::size_t n_regrouped_ = 0;
};

}  // namespace

std::unique_ptr<Weigher> product_weigher(const Model& model, Axis axis) {
  const Cells& cells = model.cells;
  const std::size_t n_cells = cells.size(other(axis));
  const double largest = std::accumulate(model.block_prior.begin(), model.block_prior.end(),
                                         static_cast<double>(n_cells * cells.size(axis)));
  const bool suits = cells.is_complete_levels() && n_cells <= kMostCells &&
                     cells.n_stats() <= kMostLevels && largest < kLargestFactor;
  return suits ? std::make_unique<ProductWeigher>(model, axis) : nullptr;
}

}  // namespace bayesbiclust::lbm
