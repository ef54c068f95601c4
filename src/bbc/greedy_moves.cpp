#include "bbc/greedy_moves.h"

#include <algorithm>
#include <numeric>

#include "bbc/best_labels.h"

namespace bayesbiclust::bbc {
namespace {

constexpr std::size_t kMostClimbs = 8;

// The best of `open` other than `excluded`, of which there is one at least.
std::size_t best_label(const std::vector<double>& log_weights, const Labels& open,
                       std::size_t excluded) {
  std::size_t best = kNoLabel;
  for (const std::size_t label : open) {
    if (label == excluded) continue;
    if (best == kNoLabel || log_weights[label] > log_weights[best]) best = label;
  }
  return best;
}

}  // namespace

Labels GreedyMoves::open_labels() const {
  const Partition& partition = clustering_.partition();
  Labels open = partition.occupied_clusters();
  if (partition.has_null()) open.push_back(partition.null_label());
  return open;
}

void GreedyMoves::climb() {
  for (std::size_t round = 0; round < kMostClimbs; ++round) {
    clustering_.redraw(random_, round == 0 ? Effort::kThorough : Effort::kQuick);
    clustering_.sync();
    const Labels open = open_labels();
    Labels next(clustering_.partition().n_items());
    for (std::size_t i = 0; i < next.size(); ++i) {
      clustering_.monitor().check_at(i);
      next[i] = best_label(clustering_.log_weights(i), open, kNoLabel);
    }
    if (next == clustering_.partition().labels()) return;
    clustering_.assign(next);
  }
}

bool GreedyMoves::split() {
  const Partition& partition = clustering_.partition();
  const Labels empty = partition.empty_labels();
  if (empty.empty() || empty.front() == partition.null_label()) return false;
  const double before = score();
  const Split* best = nullptr;
  for (const std::size_t label : partition.occupied_labels()) {
    const std::vector<std::size_t> members = partition.members(label);
    if (members.size() < 2) continue;
    const auto [entry, is_new] = known_splits_.try_emplace(
        std::accumulate(members.begin(), members.end(), std::uint64_t{0}, mix));
    if (is_new) entry->second = best_split(members, empty.front(), before);
    if (best == nullptr || entry->second.gain > best->gain) best = &entry->second;
  }
  if (best == nullptr || best->leavers.empty()) return false;
  for (const std::size_t sample : best->leavers) clustering_.place(sample, empty.front());
  climb();
  return true;
}

GreedyMoves::Split GreedyMoves::best_split(const std::vector<std::size_t>& members,
                                           std::size_t spare, double score_before) {
  const std::size_t label = clustering_.partition().label(members.front());
  Split best;
  for (const View& view : views_) {
    const Labels sides = divide(model_, view, members, 2, random_, clustering_.monitor());
    std::vector<std::size_t> leavers;
    for (std::size_t m = 0; m < members.size(); ++m) {
      if (sides[m] == 1) leavers.push_back(members[m]);
    }
    if (leavers.empty()) continue;
    for (const std::size_t sample : leavers) clustering_.place(sample, spare);
    const double gain = score() - score_before;
    for (const std::size_t sample : leavers) clustering_.place(sample, label);
    if (gain > best.gain) best = {gain, leavers};
  }
  return best;
}

bool GreedyMoves::dissolve() {
  const Partition& partition = clustering_.partition();
  const Labels open = open_labels();
  const Labels clusters = partition.occupied_clusters();
  if (open.size() < 2) return false;
  clustering_.redraw(random_, Effort::kQuick);
  clustering_.sync();
  std::vector<double> losses(partition.n_labels());
  Labels next_best(partition.n_items());
  for (std::size_t i = 0; i < next_best.size(); ++i) {
    clustering_.monitor().check_at(i);
    const std::vector<double>& log_weights = clustering_.log_weights(i);
    next_best[i] = best_label(log_weights, open, partition.label(i));
    losses[partition.label(i)] += log_weights[partition.label(i)] - log_weights[next_best[i]];
  }
  const std::size_t cheapest =
      *std::min_element(clusters.begin(), clusters.end(),
                        [&](std::size_t a, std::size_t b) { return losses[a] < losses[b]; });
  for (const std::size_t sample : partition.members(cheapest)) {
    clustering_.place(sample, next_best[sample]);
  }
  climb();
  return true;
}

bool GreedyMoves::choose_null() {
  const Partition& partition = clustering_.partition();
  if (!partition.has_null()) return false;
  const Labels before = partition.labels();
  BestLabels best(clustering_);
  for (const std::size_t label : partition.occupied_clusters()) {
    clustering_.swap_labels(label, partition.null_label());
    best.offer();
    clustering_.assign(before);
  }
  if (best.labels().empty()) return false;
  best.restore();
  climb();
  return true;
}

}  // namespace bayesbiclust::bbc
