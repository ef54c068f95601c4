#include "lbm/climb.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/log_math.h"
#include "lbm/division.h"

namespace bayesbiclust::lbm {
namespace {

// What the prior on K gains if the number of occupied clusters becomes `to`.
double number_gain(const Side& side, std::size_t to) {
  const LabelPrior& prior = side.prior();
  return prior.number_term(prior.at_least(to)) -
         prior.number_term(prior.at_least(side.n_occupied()));
}

void merge_clusters(Side& side, std::size_t least, std::size_t most, Random& random) {
  Matrix gains(side.prior().most(), side.prior().most());
  std::size_t changed = kNoLabel;
  while (side.n_occupied() > least) {
    double best = kLogZero;
    Labels pair;
    for (const std::size_t a : side.occupied()) {
      side.monitor().check();
      for (const std::size_t b : side.occupied()) {
        if (b >= a) break;
        if (changed == kNoLabel || changed == a || changed == b) {
          gains(a, b) = side.merged_score({a, b}) - side.score({a, b});
        }
        if (pair.empty() || gains(a, b) > best) {
          best = gains(a, b);
          pair = {b, a};
        }
      }
    }
    if (side.n_occupied() <= most && best + number_gain(side, side.n_occupied() - 1) <= 0) return;
    Division division;
    division.gather(side, pair, random);
    division.merge(side, pair[0]);
    changed = pair[0];
  }
}

struct Split {
  double gain;
  std::size_t column;
  Division division;
};

// Sequential allocation finds a few outlying items, and random halves the main divide.
Split best_split(Side& side, std::size_t column, Random& random) {
  Split best{kLogZero, column, {}};
  const double before = side.score({column});
  const auto consider = [&](const Division& division) {
    const double gain = side.trial_score() - before;
    if (division.divides() && gain > best.gain) best = {gain, column, division};
  };
  for (const bool sequential : {true, false}) {
    Division division;
    division.gather(side, {column}, random);
    if (sequential) {
      division.allocate(side, 2, random);
    } else {
      division.halve(side, random);
    }
    consider(division);
    division.refine(side);
    consider(division);
  }
  return best;
}

// Splits each cluster at most once.
void split_clusters(Side& side, std::size_t least, std::size_t most, Random& random) {
  if (side.n_occupied() >= most) return;
  std::vector<Split> splits;
  for (const std::size_t column : side.occupied()) {
    if (side.size(column) > 1) splits.push_back(best_split(side, column, random));
  }
  std::stable_sort(splits.begin(), splits.end(),
                   [](const Split& a, const Split& b) { return a.gain > b.gain; });
  for (std::size_t at = 0; at < splits.size() && side.n_occupied() < most; ++at) {
    const bool pays = splits[at].gain + number_gain(side, side.n_occupied() + 1) > 0;
    const bool is_needed = at == 0 && side.n_occupied() < least;
    if (!pays && !is_needed) return;
    splits[at].division.apply(side, {splits[at].column, side.next_free(kNoLabel)});
  }
}

}  // namespace

void reshape(Side& side, std::size_t least, std::size_t most, Random& random) {
  merge_clusters(side, least, most, random);
  split_clusters(side, least, most, random);
  // A try can fail only by chance, as the items are no fewer than `least`.
  while (side.n_occupied() < least) split_clusters(side, least, most, random);
  side.set_number(side.prior().at_least(side.n_occupied()));
}

void climb(Board& board, Random& random) {
  constexpr std::size_t kMostRounds = 30;
  constexpr std::size_t kMostPasses = 5;
  for (std::size_t round = 0; round < kMostRounds; ++round) {
    const double before = board.log_posterior();
    for (const Axis axis : {kSamples, kFeatures}) {
      Side& side = board.face(axis);
      for (std::size_t pass = 0; pass < kMostPasses; ++pass) {
        if (side.update_items(nullptr) == 0) break;
      }
      reshape(side, 1, side.prior().most(), random);
    }
    if (board.log_posterior() <= before + 1e-6) return;
  }
}

}  // namespace bayesbiclust::lbm
