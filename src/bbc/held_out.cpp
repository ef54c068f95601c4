#include "bbc/held_out.h"

#include <algorithm>
#include <numeric>

#include "bbc/clustering.h"
#include "core/parallel.h"

namespace bayesbiclust::bbc {

std::vector<double> held_out_odds(const Model& model, const Start& split, std::size_t n_folds,
                                  Random& random, std::size_t threads, Monitor& monitor) {
  constexpr std::size_t kDraws = 6;
  const Labels& labels = split.labels;

  // Dealt from this order, every fold gets its share of either cluster.
  std::vector<std::size_t> order(labels.size());
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);
  std::stable_partition(order.begin(), order.end(), [&](std::size_t i) { return labels[i] == 0; });

  std::vector<double> odds(labels.size());
  const std::uint64_t seed = random.bits();
  parallel_for(n_folds, threads, monitor, [&](std::size_t fold) {
    Labels rest = labels;
    for (std::size_t at = fold; at < order.size(); at += n_folds) rest[order[at]] = kNoLabel;
    Clustering clustering(model, split.weights, 2, 2, monitor);
    clustering.assign(rest);
    Random stream({seed, fold});
    for (std::size_t draw = 0; draw < kDraws; ++draw) {
      clustering.draw_afresh(stream);
      clustering.sync();
      for (std::size_t at = fold; at < order.size(); at += n_folds) {
        monitor.check_at(at / n_folds);
        const std::vector<double>& weights = clustering.log_weights(order[at]);
        odds[order[at]] += (weights[0] - weights[1]) / kDraws;
      }
    }
  });
  return odds;
}

}  // namespace bayesbiclust::bbc
