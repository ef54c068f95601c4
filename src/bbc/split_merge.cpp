#include "bbc/split_merge.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/log_math.h"

namespace bayesbiclust::bbc {
namespace {

// A split is always built, and costs about two sweeps of its cluster. Most merges end at once.
enum Move : std::size_t { kSplit, kMerge, kMergeThenSplit, kSwap };
constexpr std::array<double, 4> kShares{0.1, 0.3, 0.45, 0.15};

}  // namespace

void SplitMerge::attempt() {
  before_.clear();
  const std::size_t move = random_.categorical(kShares.data(), kShares.size());
  if (move == kSwap) {
    swap_with_null();
    return;
  }
  std::optional<double> log_ratio = move == kSplit ? split() : merge();
  if (log_ratio && move == kSplit) *log_ratio += std::log(kShares[kMerge] / kShares[kSplit]);
  if (log_ratio && move == kMerge) *log_ratio += std::log(kShares[kSplit] / kShares[kMerge]);
  if (log_ratio && move == kMergeThenSplit) {
    const std::optional<double> second = split();
    log_ratio = second ? std::optional(*log_ratio + *second) : std::nullopt;
  }
  const bool accepted = log_ratio && std::log(random_.uniform()) <
                                         *log_ratio + clustering_.log_conditional() - log_before_;
  if (!accepted) clustering_.assign(before_);
}

// Notes the state to come back to, once in an attempt.
void SplitMerge::begin() {
  if (!before_.empty()) return;
  before_ = clustering_.partition().labels();
  log_before_ = clustering_.log_conditional();
}

std::optional<double> SplitMerge::split() {
  const Partition& partition = clustering_.partition();
  const Labels empty = partition.empty_labels();
  const std::size_t leaver = pick(free_.list());
  const std::size_t kept = partition.label(leaver);
  if (empty.empty() || partition.size(kept) < 2) return std::nullopt;
  std::vector<std::size_t> others = partition.members(kept);
  others.erase(std::find(others.begin(), others.end(), leaver));
  const std::size_t stayer = pick(others);
  const Division division{stayer, leaver, kept, pick(empty)};

  begin();
  const double log_choice = log_split_choice(division);
  const double log_forward = log_choice + allocate(division, false);
  return log_merge_choice(division) - log_forward;
}

std::optional<double> SplitMerge::merge() {
  const Partition& partition = clustering_.partition();
  const std::size_t leaver = pick(free_.list());
  const std::size_t other = partition.label(leaver);
  const std::vector<double> chances = merge_chances(leaver);
  const std::size_t kept = random_.categorical(chances.data(), chances.size());
  if (kept == other || partition.size(kept) == 0 || free_.pins(partition, other)) {
    return std::nullopt;
  }
  const Division division{pick(partition.members(kept)), leaver, kept, other};

  begin();
  const double log_forward = log_merge_choice(division);
  const double log_allocation = allocate(division, true);
  for (const std::size_t sample : partition.members(other)) clustering_.place(sample, kept);
  return log_split_choice(division) + log_allocation - log_forward;
}

// BBC2's background fits the present null cluster, so given it a swap would hardly ever pass. Where
// the model allows, the swap is judged with the auxiliary variables summed out.
void SplitMerge::swap_with_null() {
  const Partition& partition = clustering_.partition();
  if (!partition.has_null()) return;
  const std::size_t label = random_.below(partition.n_clusters());
  if (free_.pins(partition, label) || free_.pins(partition, partition.null_label())) return;
  const bool collapses = clustering_.can_collapse();
  const auto score = [&] {
    return collapses ? clustering_.log_joint(Effort::kQuick).value : clustering_.log_conditional();
  };
  const double log_before = score();
  clustering_.swap_labels(label, partition.null_label());
  if (std::log(random_.uniform()) >= score() - log_before) {
    clustering_.swap_labels(label, partition.null_label());
  } else if (collapses) {
    clustering_.draw_afresh(random_);
  }
}

// The leaver's Gibbs probabilities, mixed with uniform ones as far as the data's size allows.
std::vector<double> SplitMerge::merge_chances(std::size_t leaver) {
  constexpr double kCostOfBlindMerges = 5e3;
  const double blind = std::min(0.7, kCostOfBlindMerges / clustering_.costs().sweep);
  std::vector<double> chances(clustering_.partition().n_labels());
  clustering_.sync();
  softmax<false>(clustering_.log_weights(leaver).data(), chances.size(), chances.data());
  for (double& chance : chances) {
    chance = (1 - blind) * chance + blind / static_cast<double>(chances.size());
  }
  return chances;
}

// In the divided state: the chance that a merge from the leaver picks this label and this stayer.
double SplitMerge::log_merge_choice(const Division& division) {
  return std::log(merge_chances(division.leaver)[division.kept]) -
         std::log(clustering_.partition().size(division.kept));
}

// In the merged state: the chance that a split from the leaver picks this stayer and this label.
double SplitMerge::log_split_choice(const Division& division) const {
  const Partition& partition = clustering_.partition();
  return -std::log((partition.size(division.kept) - 1) * partition.empty_labels().size());
}

// Deals the free samples of both labels out between them, in a random order, and returns the log
// probability of the result. The tables follow in growing batches, the same in both directions.
double SplitMerge::allocate(const Division& division, bool as_it_was) {
  const Labels labels = clustering_.partition().labels();
  std::vector<std::size_t> waiting;
  for (const std::size_t sample : free_.list()) {
    if (sample == division.stayer || sample == division.leaver) continue;
    if (labels[sample] != division.kept && labels[sample] != division.other) continue;
    clustering_.monitor().check_at(waiting.size());
    waiting.push_back(sample);
    clustering_.place(sample, kNoLabel);
  }
  random_.shuffle(waiting);
  clustering_.place(division.leaver, division.other);

  const std::array<std::size_t, 2> options{division.kept, division.other};
  double log_probability = 0;
  for (std::size_t done = 0, next_sync = 0; done < waiting.size(); ++done) {
    clustering_.monitor().check_at(done);
    if (done == next_sync) {
      clustering_.sync();
      next_sync = 2 * done + 1;
    }
    const std::size_t sample = waiting[done];
    const std::vector<double>& all = clustering_.log_weights(sample);
    const std::array<double, 2> log_weights{all[division.kept], all[division.other]};
    std::array<double, 2> probabilities{};
    const double log_total = softmax(log_weights.data(), 2, probabilities.data());
    const std::size_t choice = as_it_was ? static_cast<std::size_t>(labels[sample] == options[1])
                                         : random_.categorical(probabilities.data(), 2);
    log_probability += log_weights[choice] - log_total;
    clustering_.place(sample, options[choice]);
  }
  return log_probability;
}

}  // namespace bayesbiclust::bbc
