// The samples that a sampler may move. The others are pinned, as the reduced runs of Chib's
// method need.
#pragma once

#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "core/partition.h"

namespace bayesbiclust::bbc {

class FreeSamples {
 public:
  explicit FreeSamples(std::size_t n_samples) : list_(n_samples), pinned_(n_samples) {
    std::iota(list_.begin(), list_.end(), 0);
  }

  FreeSamples(std::size_t n_samples, std::vector<std::size_t> free)
      : list_(std::move(free)), pinned_(n_samples, true) {
    for (const std::size_t sample : list_) pinned_[sample] = false;
  }

  const std::vector<std::size_t>& list() const { return list_; }

  bool pins(const Partition& partition, std::size_t label) const {
    for (std::size_t i = 0; i < pinned_.size(); ++i) {
      if (pinned_[i] && partition.label(i) == label) return true;
    }
    return false;
  }

 private:
  std::vector<std::size_t> list_;
  std::vector<bool> pinned_;
};

}  // namespace bayesbiclust::bbc
