#include "bbc/greedy_moves.h"

#include <algorithm>

#include "bbc/best_labels.h"
#include "bbc/free_samples.h"

namespace bayesbiclust::bbc {
namespace {

// In the units of Costs: what the rounds over all samples may take after a change of one cluster.
// Two rounds let the other clusters answer it, and the rest is left to the chain.
constexpr double kClimbBudget = 2e6;
constexpr std::size_t kLeastClimbs = 2;
// A cluster that has gained and lost no more than this share of its members splits as it did.
constexpr double kMostTurnover = 0.25;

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

bool GreedyMoves::step(const std::vector<std::size_t>& samples) {
  clustering_.sync();
  const Labels open = open_labels();
  Labels next = clustering_.partition().labels();
  std::size_t done = 0;
  for (const std::size_t i : samples) {
    clustering_.monitor().check_at(done++);
    next[i] = best_label(clustering_.log_weights(i), open, kNoLabel);
  }
  if (next == clustering_.partition().labels()) return false;
  clustering_.assign(next);
  return true;
}

void GreedyMoves::climb(std::size_t most_rounds) {
  const FreeSamples all(clustering_.partition().n_items());
  for (std::size_t round = 0; round < most_rounds; ++round) {
    clustering_.redraw(random_, round == 0 ? Effort::kThorough : Effort::kQuick);
    if (!step(all.list())) return;
  }
}

void GreedyMoves::climb_from(const std::vector<std::size_t>& samples) {
  const auto affordable = static_cast<std::size_t>(kClimbBudget / clustering_.costs().sweep);
  const std::size_t n_whole = std::clamp(affordable, kLeastClimbs, kMostClimbs);
  if (n_whole < kMostClimbs) clustering_.redraw(random_, Effort::kQuick);
  for (std::size_t round = n_whole; round < kMostClimbs && step(samples); ++round) {
  }
  climb(n_whole);
}

bool GreedyMoves::split() {
  const Partition& partition = clustering_.partition();
  const Labels empty = partition.empty_labels();
  if (empty.empty() || empty.front() == partition.null_label()) return false;
  const Split* best = nullptr;
  std::size_t divided = kNoLabel;
  for (const std::size_t label : partition.occupied_labels()) {
    if (partition.size(label) < 2) continue;
    const Split& split = split_of(label, empty.front());
    if (best != nullptr && split.gain <= best->gain) continue;
    best = &split;
    divided = label;
  }
  if (best == nullptr || best->leavers.empty()) return false;
  const std::vector<std::size_t> members = partition.members(divided);
  for (const std::size_t sample : best->leavers) {
    if (partition.label(sample) == divided) clustering_.place(sample, empty.front());
  }
  climb_from(members);
  return true;
}

const GreedyMoves::Split& GreedyMoves::split_of(std::size_t label, std::size_t spare) {
  const Partition& partition = clustering_.partition();
  for (const Split& known : known_splits_[label]) {
    const auto stayed = static_cast<std::size_t>(
        std::count_if(known.members.begin(), known.members.end(),
                      [&](std::size_t sample) { return partition.label(sample) == label; }));
    const std::size_t turnover = known.members.size() + partition.size(label) - 2 * stayed;
    if (static_cast<double>(turnover) <= kMostTurnover * static_cast<double>(stayed)) return known;
  }
  return known_splits_[label].emplace_front(best_split(partition.members(label), spare));
}

// BBC2's gains are given the background, since summing it out takes far longer than the split.
GreedyMoves::Split GreedyMoves::best_split(const std::vector<std::size_t>& members,
                                           std::size_t spare) {
  const double score_before = clustering_.log_trace();
  const std::size_t label = clustering_.partition().label(members.front());
  Split best{members, {}};
  for (const View& view : views_) {
    const Labels sides = divide(model_, view, members, 2, random_, clustering_.monitor());
    std::vector<std::size_t> leavers;
    for (std::size_t m = 0; m < members.size(); ++m) {
      if (sides[m] == 1) leavers.push_back(members[m]);
    }
    if (leavers.empty()) continue;
    for (const std::size_t sample : leavers) clustering_.place(sample, spare);
    const double gain = clustering_.log_trace() - score_before;
    for (const std::size_t sample : leavers) clustering_.place(sample, label);
    if (gain > best.gain) best = {members, leavers, gain};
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
  const std::vector<std::size_t> members = partition.members(cheapest);
  for (const std::size_t sample : members) clustering_.place(sample, next_best[sample]);
  climb_from(members);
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
