// Metropolis-Hastings moves of whole clusters, for a fixed number of labels and fixed auxiliary
// variables. Splits allocate sequentially, as in Dahl and Newcomb (2022).
//
// A merge starts from a random sample and the label that its Gibbs weights draw, so on large data
// few are built but those of clusters that overlap. A split needs an empty label, and a merge
// followed by a split needs none.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "bbc/clustering.h"
#include "bbc/free_samples.h"
#include "core/random.h"

namespace bayesbiclust::bbc {

class SplitMerge {
 public:
  SplitMerge(Clustering& clustering, const FreeSamples& free, Random& random)
      : clustering_(clustering), free_(free), random_(random) {}

  // Proposes one move, and makes or undoes it.
  void attempt();

 private:
  // The two parts of a cluster: `stayer` keeps the label `kept`, and `leaver` has `other`.
  struct Division {
    std::size_t stayer;
    std::size_t leaver;
    std::size_t kept;
    std::size_t other;
  };

  // These change the labels, and return log q(reverse) - log q(forward). They return nothing if
  // there is no such move to propose.
  std::optional<double> split();
  std::optional<double> merge();

  void swap_with_null();
  void begin();
  std::vector<double> merge_chances(std::size_t leaver);
  double log_merge_choice(const Division& division);
  double log_split_choice(const Division& division) const;
  double allocate(const Division& division, bool as_it_was);
  std::size_t pick(const std::vector<std::size_t>& from) {
    return from[random_.below(from.size())];
  }

  Clustering& clustering_;
  const FreeSamples& free_;
  Random& random_;
  Labels before_;
  double log_before_ = 0;
};

}  // namespace bayesbiclust::bbc
