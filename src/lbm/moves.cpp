#include "lbm/moves.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace bayesbiclust::lbm {

void Mover::sweep(Side& side, const MoveSet& moves, Random& random) {
  if (moves.gibbs) side.update_items(&random);
  if (moves.reallocate && side.number() > 1) reallocate(side, moves.most_always_dealt, random);
  if (moves.split_combine) {
    if (random.below(2) == 0) {
      split(side, random);
    } else {
      combine(side, random);
    }
  }
  if (moves.number) side.set_number(side.prior().draw_number(side.n_occupied(), random));
}

// The columns of n of the K clusters, in a random order. Empty clusters get the first free ones.
void Mover::pick(const Side& side, std::size_t n, Random& random) {
  order_.resize(side.number());
  std::iota(order_.begin(), order_.end(), 0);
  columns_.clear();
  std::size_t free = kNoLabel;
  for (std::size_t at = 0; at < n; ++at) {
    std::swap(order_[at], order_[at + random.below(order_.size() - at)]);
    if (order_[at] >= side.n_occupied()) free = side.next_free(free);
    columns_.push_back(order_[at] < side.n_occupied() ? side.occupied()[order_[at]] : free);
  }
}

bool Mover::record(Proposal proposal, bool accepted) {
  ++acceptance.tried[proposal];
  acceptance.accepted[proposal] += accepted ? 1 : 0;
  return accepted;
}

void Mover::reallocate(Side& side, std::size_t most_always_dealt, Random& random) {
  constexpr std::size_t kSweepsPerLargeTry = 4;
  pick(side, 2, random);
  // The move keeps the pair's size, so the chance of trying it is the same both ways.
  const bool is_large = side.size(columns_[0]) + side.size(columns_[1]) > most_always_dealt;
  if (is_large && random.below(kSweepsPerLargeTry) > 0) return;
  division_.gather(side, columns_, random);
  double margin = -division_.allocate(side, 2, random);
  if (division_.is_unchanged()) {
    record(kReallocate, true);
    return;
  }
  margin += side.trial_score() - std::log(random.uniform());
  margin -= side.score(columns_);
  if (record(kReallocate, division_.is_likelier(side, 2, -margin))) division_.apply(side, columns_);
}

// K rises to the next number that is allowed, so a cluster may split into more than two. The
// chances of picking the labels are the same both ways, and cancel.
void Mover::split(Side& side, Random& random) {
  const std::size_t from = side.number();
  const std::size_t to = side.prior().at_least(from + 1);
  if (to == 0) return;
  pick(side, 1, random);
  division_.gather(side, columns_, random);
  double log_ratio =
      side.prior().number_term(to) - side.prior().number_term(from) - side.score(columns_);
  log_ratio -= division_.allocate(side, to - from + 1, random);
  log_ratio += side.trial_score();
  if (!record(kSplit, std::log(random.uniform()) < log_ratio)) return;
  std::size_t free = side.size(columns_[0]) == 0 ? columns_[0] : kNoLabel;
  for (std::size_t k = from; k < to; ++k) columns_.push_back(free = side.next_free(free));
  side.set_number(to);
  division_.apply(side, columns_);
}

void Mover::combine(Side& side, Random& random) {
  const std::size_t from = side.number();
  const std::size_t to = side.prior().at_most(from - 1);
  if (to == 0) return;
  pick(side, from - to + 1, random);
  double margin =
      side.prior().number_term(to) - side.prior().number_term(from) - std::log(random.uniform());
  margin += side.merged_score(columns_);
  margin -= side.score(columns_);
  // The reverse proposal's probability can only lower the margin.
  if (margin > 0) division_.gather(side, columns_, random);
  if (!record(kCombine, division_.is_likelier(side, columns_.size(), -margin))) return;
  // The largest stays where it is, so that the other side has the least to catch up with.
  std::size_t largest = columns_[0];
  for (const std::size_t column : columns_) {
    if (side.size(column) > side.size(largest)) largest = column;
  }
  division_.merge(side, largest);
  side.set_number(to);
}

}  // namespace bayesbiclust::lbm
