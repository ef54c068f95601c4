// Starting labels for a chain, by a greedy search of P(Y, C). A chain from random labels can stay
// hundreds of nats below the best mode.
#pragma once

#include <cstddef>
#include <vector>

#include "bbc/model.h"
#include "bbc/views.h"
#include "core/monitor.h"
#include "core/partition.h"
#include "core/random.h"

namespace bayesbiclust::bbc {

// Labels for some number of clusters. The null label is that number.
struct Start {
  std::size_t n_clusters;
  Labels labels;
  Weights weights{};     // those that suit the labels
  double log_joint = 0;  // with those weights
};

// From k-means in each view, and from random labels.
Start find_start(const Model& model, const std::vector<View>& views, std::size_t n_clusters,
                 Random& random, Monitor& monitor);

// From the best labels for other numbers of clusters alone, with the weights of the first.
Start adapt_start(const Model& model, const std::vector<View>& views, std::size_t n_clusters,
                  const std::vector<Start>& neighbours, Random& random, Monitor& monitor);

// `own`, or a better start made from the best labels for other numbers of clusters, by splitting
// and dissolving their clusters.
Start improve_start(const Model& model, const std::vector<View>& views, const Start& own,
                    const std::vector<Start>& neighbours, Random& random, Monitor& monitor);

}  // namespace bayesbiclust::bbc
