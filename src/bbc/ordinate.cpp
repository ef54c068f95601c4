#include "bbc/ordinate.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "bbc/free_samples.h"
#include "bbc/sweep.h"
#include "core/log_math.h"

namespace bayesbiclust::bbc {
namespace {

constexpr double kTargetError = 0.015;
constexpr std::size_t kLeastDraws = 20;      // of a block, for its variance to be known
constexpr std::size_t kLeastQuickDraws = 6;  // enough to show whether a few draws carry the mean
constexpr double kLeastEffectiveDraws = 3;

// Where each block ends in the order of confidence. A block's surprise, the sum of -log confidence,
// grows with that of the blocks before it: the more is pinned, the less a draw's term varies.
std::vector<std::size_t> cut_blocks(const std::vector<double>& surprises, std::size_t affordable) {
  constexpr double kFirstSurprise = 0.7;
  constexpr double kLeastGrowth = 1.15;
  const auto most_blocks = static_cast<double>(std::clamp<std::size_t>(affordable, 4, 64));
  const double total = std::accumulate(surprises.begin(), surprises.end(), 0.0);
  const double growth = std::max(kLeastGrowth, std::pow(total / kFirstSurprise, 1 / most_blocks));
  std::vector<std::size_t> ends;
  double allowed = kFirstSurprise;
  double held = 0;
  for (std::size_t i = 0; i < surprises.size(); ++i) {
    held += surprises[i];
    if (held < allowed && i + 1 < surprises.size()) continue;
    ends.push_back(i + 1);
    held = 0;
    allowed *= growth;
  }
  return ends;
}

class ReducedRuns {
 public:
  ReducedRuns(Clustering& clustering, const Labels& reference, Random& random)
      : clustering_(clustering),
        reference_(reference),
        random_(random),
        probabilities_(reference.size(), clustering.partition().n_labels()) {
    clustering.assign(reference);
    clustering.settle(random);
    auxiliary_ = clustering.auxiliary();
  }

  // The block is the first `block_size` of the free samples.
  LogMean run(const FreeSamples& free, std::size_t block_size, std::size_t most_draws,
              double enough_variance) {
    clustering_.assign(reference_);
    clustering_.restore(auxiliary_);
    const Labels pinned = pinned_labels(free);
    std::vector<double> log_terms;
    for (std::size_t next_check = std::clamp(kLeastDraws, most_draws / 16, most_draws);;) {
      sweep(clustering_, free, free.list(), random_, probabilities_);
      const Labels drawn = clustering_.partition().labels();
      log_terms.push_back(steer(free, block_size, pinned));
      clustering_.assign(drawn);
      if (log_terms.size() < next_check) continue;
      const LogMean mean = log_mean(log_terms);
      if (mean.estimate.variance < enough_variance || log_terms.size() >= most_draws) return mean;
      next_check = std::min(most_draws, next_check + next_check / 2);
    }
  }

 private:
  // The label that each cluster of the reference is held to, or kNoLabel if none of it is pinned.
  Labels pinned_labels(const FreeSamples& free) const {
    const Partition& partition = clustering_.partition();
    std::vector<std::size_t> n_free(partition.n_labels());
    for (const std::size_t sample : free.list()) ++n_free[reference_[sample]];
    Labels labels(partition.n_labels(), kNoLabel);
    for (std::size_t label = 0; label < labels.size(); ++label) {
      if (label >= partition.n_clusters() || partition.size(label) > n_free[label])
        labels[label] = label;
    }
    return labels;
  }

  // A Gibbs pass over the block that is forced to agree with the reference. Returns the log of its
  // probability. A cluster's first sample may take any label that no other cluster has.
  double steer(const FreeSamples& free, std::size_t block_size, Labels label_of) {
    std::vector<double> work(label_of.size());
    double log_probability = 0;
    for (std::size_t i = 0; i < block_size; ++i) {
      clustering_.monitor().check_at(i);
      const std::size_t sample = free.list()[i];
      clustering_.sync();
      const std::vector<double>& log_weights = clustering_.log_weights(sample);
      log_probability -= softmax(log_weights.data(), work.size(), work.data());
      std::size_t& label = label_of[reference_[sample]];
      if (label == kNoLabel) {
        std::copy_n(log_weights.begin(), work.size(), work.begin());
        for (const std::size_t taken : label_of) {
          if (taken != kNoLabel) work[taken] = kLogZero;
        }
        log_probability += softmax(work.data(), work.size(), work.data());
        label = random_.categorical(work.data(), work.size());
      } else {
        log_probability += log_weights[label];
      }
      clustering_.place(sample, label);
    }
    return log_probability;
  }

  Clustering& clustering_;
  const Labels& reference_;
  Random& random_;
  Matrix probabilities_;
  Clustering::Auxiliary auxiliary_;  // a draw given the reference
};

}  // namespace

Ordinate estimate_ordinate(Clustering& clustering, const Labels& reference,
                           const Matrix& probabilities, std::size_t budget, Effort effort,
                           Random& random) {
  const std::size_t n = reference.size();
  // The order ignores the reference. If the samples that happen to agree with the mean came first,
  // they would make up clusters, in which the others' labels are far too unlikely.
  std::vector<double> confidence(n);
  for (std::size_t i = 0; i < n; ++i) {
    const double* row = probabilities.row(i);
    confidence[i] = *std::max_element(row, row + probabilities.cols());
  }
  std::vector<std::size_t> order(n);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return confidence[a] > confidence[b]; });
  std::vector<double> surprises;
  surprises.reserve(n);
  for (const std::size_t sample : order) {
    surprises.push_back(-std::log(std::clamp(probabilities(sample, reference[sample]), 0.01, 1.0)));
  }
  const std::size_t least_draws = effort == Effort::kQuick ? kLeastQuickDraws : kLeastDraws;
  const std::vector<std::size_t> ends = cut_blocks(surprises, budget / least_draws);
  const auto n_blocks = static_cast<double>(ends.size());

  ReducedRuns runs(clustering, reference, random);
  Ordinate result;
  std::size_t begin = 0;
  for (const std::size_t end : ends) {
    const FreeSamples free(n, {order.begin() + static_cast<std::ptrdiff_t>(begin), order.end()});
    const LogMean mean = runs.run(free, end - begin, std::max(least_draws, budget / ends.size()),
                                  kTargetError * kTargetError / n_blocks);
    // The log of a mean falls short by about half its variance.
    result.estimate.value += mean.estimate.value + mean.estimate.variance / 2;
    result.estimate.variance += mean.estimate.variance;
    result.reliable = result.reliable && mean.effective_terms >= kLeastEffectiveDraws;
    begin = end;
  }
  result.is_cut_short = result.estimate.variance > kTargetError * kTargetError;
  return result;
}

double log_multiplicity(const Labels& labels, std::size_t n_clusters) {
  std::vector<bool> seen(n_clusters);
  std::size_t unused = n_clusters;
  double result = 0;
  for (const std::size_t label : labels) {
    if (label == n_clusters || seen[label]) continue;
    seen[label] = true;
    result += std::log(unused--);
  }
  return result;
}

}  // namespace bayesbiclust::bbc
