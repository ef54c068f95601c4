// Items with a label each, and the number of items under each label.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "core/random.h"

namespace bayesbiclust {

using Labels = std::vector<std::size_t>;

// The label of an item that is in no cluster for the moment.
constexpr std::size_t kNoLabel = std::numeric_limits<std::size_t>::max();

class Partition {
 public:
  // `n_clusters` exchangeable labels, then the null label if `has_null`. Items start unplaced.
  Partition(std::size_t n_items, std::size_t n_clusters, bool has_null)
      : labels_(n_items, kNoLabel),
        sizes_(n_clusters + (has_null ? 1 : 0)),
        n_clusters_(n_clusters) {}

  std::size_t n_items() const { return labels_.size(); }
  std::size_t n_labels() const { return sizes_.size(); }
  std::size_t n_clusters() const { return n_clusters_; }
  bool has_null() const { return n_labels() > n_clusters_; }
  // No item carries this label unless has_null().
  std::size_t null_label() const { return n_clusters_; }
  std::size_t null_size() const { return has_null() ? sizes_.back() : 0; }

  const Labels& labels() const { return labels_; }
  std::size_t label(std::size_t item) const { return labels_[item]; }
  std::size_t size(std::size_t label) const { return sizes_[label]; }

  void place(std::size_t item, std::size_t label) {
    if (labels_[item] != kNoLabel) --sizes_[labels_[item]];
    if (label != kNoLabel) ++sizes_[label];
    labels_[item] = label;
  }

  std::vector<std::size_t> members(std::size_t label) const {
    return those(n_items(), [&](std::size_t item) { return labels_[item] == label; });
  }
  // The null label is not a cluster.
  Labels occupied_clusters() const {
    return those(n_clusters_, [&](std::size_t label) { return sizes_[label] > 0; });
  }
  Labels occupied_labels() const {
    return those(n_labels(), [&](std::size_t label) { return sizes_[label] > 0; });
  }
  Labels empty_labels() const {
    return those(n_labels(), [&](std::size_t label) { return sizes_[label] == 0; });
  }

  // Equal for labelings that differ only by a permutation of the clusters.
  std::uint64_t hash(const Labels& labels) const {
    Labels rank(n_clusters_ + 1, kNoLabel);
    rank[null_label()] = 0;
    std::size_t seen = 0;
    std::uint64_t result = 0;
    for (const std::size_t label : labels) {
      if (rank[label] == kNoLabel) rank[label] = ++seen;
      result = mix(result, rank[label]);
    }
    return result;
  }

 private:
  template <typename Predicate>
  static std::vector<std::size_t> those(std::size_t n, const Predicate& holds) {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < n; ++i) {
      if (holds(i)) found.push_back(i);
    }
    return found;
  }

  Labels labels_;
  std::vector<std::size_t> sizes_;
  std::size_t n_clusters_;
};

}  // namespace bayesbiclust
