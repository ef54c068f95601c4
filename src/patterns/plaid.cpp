#include "patterns/plaid.h"

#include <Eigen/Cholesky>
#include <cmath>
#include <utility>
#include <vector>

namespace bayesbiclust::patterns {
namespace {

Dense weighted_members(const Table& table, const Plaid& plaid, Axis axis) {
  return table.weights[axis].asDiagonal() * plaid.members[axis];
}

void keep_blocks(const std::vector<Size>& kept, Plaid& plaid) {
  for (Dense& side : plaid.members) side = columns_of(side, kept);
  plaid.heights = entries_of(plaid.heights, kept);
}

void drop_block(Size block, Plaid& plaid) {
  std::vector<Size> kept;
  for (Size k = 0; k < plaid.heights.size(); ++k) {
    if (k != block) kept.push_back(k);
  }
  keep_blocks(kept, plaid);
}

// One item's `members`, from the `gram` matrix of the blocks and its residuals' `products` with
// them.
bool move_item(const Dense& gram, Eigen::Ref<Eigen::RowVectorXd> products,
               Eigen::Ref<Eigen::RowVectorXd> members) {
  const Size k = gram.rows();
  const double least_gain = 1e-9 * gram.diagonal().maxCoeff();
  for (bool has_moved = false;; has_moved = true) {
    const Eigen::RowVectorXd ways = 1 - 2 * members.array();
    const Eigen::RowVectorXd gains = 2 * ways.cwiseProduct(products) - gram.diagonal().transpose();
    double best = least_gain;
    std::array<Size, 2> flips{0, 0};
    for (Size a = 1; a < k; ++a) {
      if (gains[a] > best) std::tie(best, flips) = std::pair(gains[a], std::array<Size, 2>{a, 0});
      // Two joins, or two exits, gain less than their sum, and are found one at a time.
      if (ways[a] > 0) continue;
      for (Size b = 1; b < k; ++b) {
        const double gain = gains[a] + gains[b] + 2 * ways[b] * gram(a, b);
        if (gain > best && b != a) std::tie(best, flips) = std::pair(gain, std::array{a, b});
      }
    }
    if (flips[0] == 0) return has_moved;
    for (const Size block : flips) {
      if (block == 0) continue;
      members[block] += ways[block];
      products -= ways[block] * gram.row(block);
    }
  }
}

class PlaidSearch {
 public:
  PlaidSearch(const Table& table, const PlaidOptions& options, Random& random, Monitor& monitor)
      : table_(table),
        options_(options),
        random_(random),
        monitor_(monitor),
        n_cells_(static_cast<double>(table.cells[kSamples].size())),
        block_cost_(std::log(2.0) *
                    static_cast<double>(table.weights[0].size() + table.weights[1].size())) {}

  // Adds blocks while they pay for themselves. Returns the length of the description.
  double repair(Plaid& plaid) {
    double length = settle(plaid);
    while (plaid.heights.size() <= options_.most_blocks) {
      Plaid larger = plaid;
      add_block(larger);
      const double next = settle(larger);
      if (next > length - 1) break;
      plaid = std::move(larger);
      length = next;
    }
    return length;
  }

  void damage(Plaid& plaid) {
    for (Size left = 1 + draw(3); left > 0 && plaid.heights.size() > 1; --left) {
      const Size block = 1 + draw(plaid.heights.size() - 1);
      if (draw(2) == 0) {
        drop_block(block, plaid);
        continue;
      }
      // Wrong blocks are mostly the unions, differences and overlaps of right ones.
      const Axis axis = draw(2) == 0 ? kSamples : kFeatures;
      const Vector partner = plaid.members[axis].col(partner_of(plaid, block));
      auto own = plaid.members[axis].col(block);
      const Size way = draw(3);
      if (way == 0) own = own.cwiseMax(partner);
      if (way == 1) own = own.cwiseMin(partner);
      if (way == 2) own = (own - partner).cwiseAbs();
      fit_heights(plaid);
      move_members(table_, other(axis), plaid);
    }
  }

  bool has_work_left() const { return work_ < options_.work; }

 private:
  Size draw(Size n) { return static_cast<Size>(random_.below(static_cast<std::size_t>(n))); }

  Size draw(const Vector& weights) {
    const Vector positive = weights.array() + 1e-100;
    return static_cast<Size>(random_.categorical(
        positive.data(), static_cast<std::size_t>(positive.size()), positive.sum()));
  }

  // A block is the likelier, the more it is like this `block` on either side.
  Size partner_of(const Plaid& plaid, Size block) {
    Vector likeness = Vector::Zero(plaid.heights.size());
    for (const Dense& side : plaid.members) {
      const Eigen::ArrayXd both = side.transpose() * side.col(block);
      const Eigen::ArrayXd sizes = side.colwise().sum();
      likeness.array() += (both / (sizes + sizes[block] - both).max(1)).square();
    }
    likeness[block] = 0;
    return draw(likeness);
  }

  // By least squares, with a background of at least zero, and without the blocks that are not above
  // zero. Returns the residuals' squares.
  double fit_heights(Plaid& plaid) const {
    while (true) {
      const Dense samples = weighted_members(table_, plaid, kSamples);
      const Dense features = weighted_members(table_, plaid, kFeatures);
      Eigen::MatrixXd gram = cross(samples, plaid.members[kSamples])
                                 .cwiseProduct(cross(features, plaid.members[kFeatures]));
      gram.diagonal().array() += 1e-6;
      const Vector sums =
          product(table_.cells[kSamples], features).cwiseProduct(samples).colwise().sum();
      plaid.heights = gram.llt().solve(sums);
      const Size k = plaid.heights.size() - 1;
      if (plaid.heights[0] < 0) {
        plaid.heights[0] = 0;
        if (k > 0) plaid.heights.tail(k) = gram.bottomRightCorner(k, k).llt().solve(sums.tail(k));
      }
      Size lowest = 0;
      if (k == 0 || plaid.heights.tail(k).minCoeff(&lowest) > 0) {
        return std::max(table_.squares - plaid.heights.dot(sums), 0.0);
      }
      drop_block(lowest + 1, plaid);
    }
  }

  // Moves members and heights in turn. The description pays for the residuals by their own
  // variance, and for each block by a bit an item.
  double settle(Plaid& plaid) {
    constexpr int kMostSweeps = 8;
    double squares = fit_heights(plaid);
    for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
      monitor_.check();
      const auto k = static_cast<double>(plaid.heights.size());
      work_ += (k + 10) * (3 * n_cells_ + 6 * k * block_cost_);
      const bool samples_moved = move_members(table_, kSamples, plaid);
      if (!move_members(table_, kFeatures, plaid) && !samples_moved) break;
      squares = fit_heights(plaid);
    }
    return n_cells_ / 2 * std::log(std::max(squares / n_cells_, options_.noise)) +
           block_cost_ * static_cast<double>(plaid.heights.size());
  }

  // The best of a few blocks, each grown from the high residuals of one item.
  void add_block(Plaid& plaid) {
    constexpr int kStarts = 6;
    constexpr int kSteps = 5;
    std::array<Dense, 2> left;
    left[kSamples] = table_.cells[kSamples] -
                     product(plaid.members[kSamples],
                             plaid.heights.asDiagonal() * plaid.members[kFeatures].transpose());
    left[kFeatures] = left[kSamples].transpose();
    const Size k = plaid.heights.size();
    for (Dense& side : plaid.members) side = side_by_side(side, Dense::Zero(side.rows(), 1));
    plaid.heights = Vector::Zero(k + 1);
    double best = 0;
    for (int start = 0; start < kStarts; ++start) {
      Axis axis = start % 2 == 0 ? kSamples : kFeatures;
      const Size item = draw(left[axis].cwiseMax(0).cwiseAbs2() * table_.weights[other(axis)]);
      const Vector line = left[axis].row(item);
      double height = line[draw(line.cwiseMax(0))];
      std::array<Vector, 2> own;
      own[other(axis)] = (line.array() > height / 2).cast<double>();
      double gain = 0;
      for (int step = 0; step < kSteps; ++step, axis = other(axis)) {
        const Vector across = own[other(axis)].cwiseProduct(table_.weights[other(axis)]);
        const Vector sums = left[axis] * across;
        own[axis] = (sums.array() > height / 2 * across.sum()).cast<double>();
        const double total = own[axis].cwiseProduct(table_.weights[axis]).dot(sums);
        height = total / std::max(own[axis].dot(table_.weights[axis]) * across.sum(), 1.0);
        gain = height * total;
      }
      if (gain <= best) continue;
      best = gain;
      for (const Axis side : {kSamples, kFeatures}) plaid.members[side].col(k) = own[side];
    }
  }

  const Table& table_;
  const PlaidOptions& options_;
  Random& random_;
  Monitor& monitor_;
  double n_cells_;
  double block_cost_;
  double work_ = 0;
};

}  // namespace

Table::Table(const Dense& values, std::array<Vector, 2> item_weights)
    : cells{values, values.transpose()},
      weights(std::move(item_weights)),
      squares(weights[kSamples].dot(values.cwiseAbs2() * weights[kFeatures])) {}

bool move_members(const Table& table, Axis axis, Plaid& plaid) {
  const Dense shapes = plaid.members[other(axis)] * plaid.heights.asDiagonal();
  const Dense weighted = table.weights[other(axis)].asDiagonal() * shapes;
  const Dense gram = cross(weighted, shapes);
  Dense products = product(table.cells[axis], weighted) - product(plaid.members[axis], gram);
  bool has_moved = false;
  for (Size i = 0; i < products.rows(); ++i) {
    has_moved = move_item(gram, products.row(i), plaid.members[axis].row(i)) || has_moved;
  }
  return has_moved;
}

Plaid search_plaid(const Table& table, Plaid start, const PlaidOptions& options, Random& random,
                   Monitor& monitor) {
  constexpr Size kPatience = 100;  // trials in vain, for each block
  PlaidSearch search(table, options, random, monitor);
  Plaid best = std::move(start);
  double shortest = search.repair(best);
  for (Size in_vain = 0; search.has_work_left() && in_vain < kPatience * best.heights.size();
       ++in_vain) {
    Plaid trial = best;
    search.damage(trial);
    const double length = search.repair(trial);
    if (length > shortest + 1e-6) continue;
    if (length < shortest - 1) in_vain = 0;
    best = std::move(trial);
    shortest = length;
  }
  return best;
}

}  // namespace bayesbiclust::patterns
