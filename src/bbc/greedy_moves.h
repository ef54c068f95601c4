// Changes of the labels that tend to raise P(Y, C). They serve the search for starts, and are not
// steps of a Markov chain. Each ends with a climb, and returns false if it does not apply.
#pragma once

#include <cstddef>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "bbc/clustering.h"
#include "bbc/model.h"
#include "bbc/views.h"
#include "core/log_math.h"
#include "core/random.h"

namespace bayesbiclust::bbc {

class GreedyMoves {
 public:
  GreedyMoves(const Model& model, const std::vector<View>& views, Clustering& clustering,
              Random& random)
      : model_(model), views_(views), clustering_(clustering), random_(random) {}

  // Moves all samples to their best labels, a few times over. It opens no new cluster.
  void climb();
  // Divides the cluster that gains most by it.
  bool split();
  // Sends the members of the cluster that is least missed to their next best labels.
  bool dissolve();
  // Exchanges the null cluster with the cluster that suits its place best.
  bool choose_null();

 private:
  struct Split {
    double gain = kLogZero;
    std::vector<std::size_t> leavers;
  };

  Split best_split(const std::vector<std::size_t>& members, std::size_t spare, double score_before);
  Labels open_labels() const;
  double score() { return clustering_.log_joint(Effort::kQuick).value; }

  const Model& model_;
  const std::vector<View>& views_;
  Clustering& clustering_;
  Random& random_;
  // By the hash of a cluster's members. A gain changes little with the other clusters.
  std::unordered_map<std::uint64_t, Split> known_splits_;
};

}  // namespace bayesbiclust::bbc
