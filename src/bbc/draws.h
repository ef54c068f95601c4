// The partitions that a chain has drawn. Their labels are stored up to a limit of memory, evenly
// spaced, and their hashes all.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/log_mean.h"
#include "core/partition.h"

namespace bayesbiclust::bbc {

class Draws {
 public:
  // A label is stored in one byte.
  static constexpr std::size_t kMostLabels = 256;

  Draws(std::size_t n_samples, std::size_t n_expected);

  // Stores the draw with each label k renamed to names[k].
  void add(const Partition& draw, const Labels& names, double log_trace);

  std::size_t n_stored() const { return stored_.size() / n_samples_; }
  Labels labels(std::size_t stored) const;
  // draws x samples, by row.
  const std::vector<std::uint8_t>& stored() const { return stored_; }

  // One stored draw of each partition: the most frequent first, then those of the highest trace.
  std::vector<std::size_t> ranked() const;

  // The share of all draws that are the same partition as a stored one.
  LogMean log_frequency(std::size_t stored) const;

 private:
  std::size_t n_samples_;
  std::size_t spacing_;
  std::vector<std::uint8_t> stored_;
  std::vector<std::uint64_t> hashes_;
  std::vector<double> log_traces_;
};

}  // namespace bayesbiclust::bbc
