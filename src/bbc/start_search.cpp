#include "bbc/start_search.h"

#include <algorithm>
#include <numeric>

#include "bbc/best_labels.h"
#include "bbc/greedy_moves.h"

namespace bayesbiclust::bbc {
namespace {

class Search {
 public:
  // `capacity` exceeds k, and bounds the clusters of what is offered.
  Search(const Model& model, const std::vector<View>& views, std::size_t k, std::size_t capacity,
         Random& random, Monitor& monitor)
      : k_(k),
        clustering_(model, model.first_weights(), k, capacity, monitor),
        moves_(model, views, clustering_, random),
        best_(clustering_) {}

  // Takes the weights of the start that scores best with its own. Call it before any offer.
  void learn_from(const std::vector<Start>& starts) {
    double best_score = kLogZero;
    Weights best;
    for (const Start& start : starts) {
      load(start);
      clustering_.learn_weights();
      const double score = starts.size() > 1 ? clustering_.log_joint(Effort::kQuick).value : 0;
      if (score <= best_score) continue;
      best_score = score;
      best = clustering_.weights();
    }
    clustering_.set_weights(best);
  }

  void set_weights(const Weights& weights) { clustering_.set_weights(weights); }

  // Takes `start` as it is, with its weights.
  void keep(const Start& start) {
    set_weights(start.weights);
    load(start);
    best_.offer();
  }

  // Brings `start` to at most k clusters. Returns whether it is then the best.
  bool offer(const Start& start) {
    load(start);
    moves_.climb();
    if (n_occupied() > k_ && partition().null_size() == 0) moves_.choose_null();
    while (n_occupied() > k_) moves_.dissolve();
    BestLabels grown(clustering_);
    grown.offer();
    while (n_occupied() < k_ && moves_.split() && grown.offer()) {
    }
    return best_.offer(grown.labels());
  }

  void refine() {
    for (std::size_t round = 0; round < 2 * k_ + 2 && improve(); ++round) {
    }
  }

  Start result() {
    best_.restore();
    Labels names(partition().n_labels(), k_);
    std::size_t next = 0;
    for (const std::size_t label : partition().occupied_clusters()) names[label] = next++;
    Labels labels = best_.labels();
    for (std::size_t& label : labels) label = names[label];
    clustering_.learn_weights();
    return {k_, labels, clustering_.weights(), clustering_.log_joint(Effort::kQuick).value};
  }

 private:
  const Partition& partition() const { return clustering_.partition(); }
  std::size_t n_occupied() const { return partition().occupied_clusters().size(); }

  void load(const Start& start) {
    Labels labels = start.labels;
    std::replace(labels.begin(), labels.end(), start.n_clusters, partition().null_label());
    clustering_.assign(labels);
  }

  // Tries one cluster more, one fewer, both in either order, and another null cluster.
  bool improve() {
    best_.restore();
    if (moves_.split()) {
      if (n_occupied() > k_) moves_.dissolve();
      if (best_.offer()) return true;
    }
    best_.restore();
    if (moves_.dissolve() && (best_.offer() || (moves_.split() && best_.offer()))) return true;
    best_.restore();
    return moves_.choose_null() && n_occupied() <= k_ && best_.offer();
  }

  std::size_t k_;
  Clustering clustering_;
  GreedyMoves moves_;
  BestLabels best_;
};

std::size_t capacity_for(std::size_t n_clusters, const std::vector<Start>& neighbours) {
  std::size_t capacity = n_clusters + 1;
  for (const Start& other : neighbours) capacity = std::max(capacity, other.n_clusters);
  return capacity;
}

}  // namespace

Start find_start(const Model& model, const std::vector<View>& views, std::size_t n_clusters,
                 Random& random, Monitor& monitor) {
  const std::size_t n_groups = model.n_groups(n_clusters);
  Labels all(model.n_samples);
  if (n_groups == 1) return {1, all, model.first_weights()};
  std::iota(all.begin(), all.end(), 0);
  Search search(model, views, n_clusters, n_clusters + 1, random, monitor);
  std::vector<Start> divisions;
  divisions.reserve(views.size());
  for (const View& view : views) {
    divisions.push_back({n_groups, divide(model, view, all, n_groups, random, monitor)});
  }
  if (!model.concentration) search.learn_from(divisions);
  for (const Start& division : divisions) search.offer(division);
  Labels drawn(all.size());
  for (std::size_t& label : drawn) label = random.below(n_clusters);
  search.offer({n_clusters, drawn});
  search.refine();
  return search.result();
}

Start adapt_start(const Model& model, const std::vector<View>& views, std::size_t n_clusters,
                  const std::vector<Start>& neighbours, Random& random, Monitor& monitor) {
  Search search(model, views, n_clusters, capacity_for(n_clusters, neighbours), random, monitor);
  search.set_weights(neighbours.front().weights);
  for (const Start& other : neighbours) search.offer(other);
  search.refine();
  return search.result();
}

Start improve_start(const Model& model, const std::vector<View>& views, const Start& own,
                    const std::vector<Start>& neighbours, Random& random, Monitor& monitor) {
  if (neighbours.empty() || model.n_groups(own.n_clusters) == 1) return own;
  Search search(model, views, own.n_clusters, capacity_for(own.n_clusters, neighbours), random,
                monitor);
  search.keep(own);
  bool improved = false;
  for (const Start& other : neighbours) improved = search.offer(other) || improved;
  if (!improved) return own;
  search.refine();
  return search.result();
}

}  // namespace bayesbiclust::bbc
