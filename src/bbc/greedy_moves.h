// Changes of the labels that tend to raise P(Y, C). They serve the search for starts, and are not
// steps of a Markov chain. Each ends with a climb, and returns false if it does not apply.
#pragma once

#include <cstddef>
#include <deque>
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
      : model_(model),
        views_(views),
        clustering_(clustering),
        random_(random),
        known_splits_(clustering.partition().n_labels()) {}

  // Moves all samples to their best labels, a few times over. It opens no new cluster.
  void climb() { climb(kMostClimbs); }
  // Divides the cluster that gains most by it.
  bool split();
  // Sends the members of the cluster that is least missed to their next best labels.
  bool dissolve();
  // Exchanges the null cluster with the cluster that suits its place best.
  bool choose_null();

 private:
  static constexpr std::size_t kMostClimbs = 8;

  struct Split {
    std::vector<std::size_t> members;  // of the cluster, when the split was found
    std::vector<std::size_t> leavers;
    double gain = kLogZero;
  };

  void climb(std::size_t most_rounds);
  // Moves the `samples` to their best labels at once. Returns whether any moved.
  bool step(const std::vector<std::size_t>& samples);
  // A climb after a change that concerns mainly these samples.
  void climb_from(const std::vector<std::size_t>& samples);
  const Split& split_of(std::size_t label, std::size_t spare);
  Split best_split(const std::vector<std::size_t>& members, std::size_t spare);
  Labels open_labels() const;

  const Model& model_;
  const std::vector<View>& views_;
  Clustering& clustering_;
  Random& random_;
  // By label. A gain changes little with the other clusters, or with a few of its own members.
  std::vector<std::deque<Split>> known_splits_;
};

}  // namespace bayesbiclust::bbc
