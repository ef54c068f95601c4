#include "modules/search.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "core/log_math.h"

namespace bayesbiclust::modules {

namespace {

using Genes = std::vector<std::size_t>;

// Gains below this could be rounding, and would let the search cycle.
double least_gain(const Clustering& clustering) {
  return 1e-9 * (1 + std::abs(clustering.log_joint()));
}

void move_members(Clustering& clustering, std::size_t from, std::size_t to) {
  for (const std::size_t gene : clustering.partition().members(from)) clustering.move(gene, to);
}

bool move_genes(Clustering& clustering) {
  const Partition& partition = clustering.partition();
  const double least = least_gain(clustering);
  std::vector<double> weights(partition.n_labels());
  bool moved = false;
  for (std::size_t gene = 0; gene < partition.n_items(); ++gene) {
    clustering.weigh(gene, weights.data());
    std::size_t best = partition.null_label();
    for (const std::size_t module : partition.occupied_clusters()) {
      if (weights[module] > weights[best]) best = module;
    }
    if (weights[best] > weights[partition.label(gene)] + least) {
      clustering.move(gene, best);
      moved = true;
    }
  }
  return moved;
}

bool merge_or_dissolve(Clustering& clustering) {
  const Labels modules = clustering.partition().occupied_clusters();
  double best = least_gain(clustering);
  std::pair<std::size_t, std::size_t> chosen{kNoLabel, kNoLabel};
  const auto consider = [&](double gain, std::size_t from, std::size_t to) {
    if (gain <= best) return;
    best = gain;
    chosen = {from, to};
  };
  for (const std::size_t a : modules) {
    consider(-clustering.worth(a), a, clustering.partition().null_label());
    for (const std::size_t b : modules) {
      if (b < a) consider(clustering.merge_gain(a, b), a, b);
    }
  }
  if (chosen.first == kNoLabel) return false;
  move_members(clustering, chosen.first, chosen.second);
  return true;
}

// Of two or more genes, the pair with the highest `direction` x affinity, blurred by chance.
Genes extreme_pair(const Model& model, const Genes& genes, double direction, Random& random) {
  Genes pair{genes[0], genes[1]};
  double best = kLogZero;
  for (std::size_t a = 0; a < genes.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const double merit = direction * model.affinity(genes[a], genes[b]) * (1 + random.uniform());
      if (merit <= best) continue;
      best = merit;
      pair = {genes[a], genes[b]};
    }
  }
  return pair;
}

// Adds null genes to the pair in order of their affinity with the module, and keeps the best size.
// It goes on through losses, since a weak module pays only once it is large.
void grow(Clustering& clustering, std::size_t module, const Genes& pair) {
  constexpr std::size_t kPatience = 10;
  const Partition& partition = clustering.partition();
  std::vector<double> pull(partition.n_items(), kLogZero);
  for (const std::size_t gene : partition.members(partition.null_label())) pull[gene] = 0;
  Genes added;
  const auto add = [&](std::size_t gene) {
    clustering.move(gene, module);
    added.push_back(gene);
    pull[gene] = kLogZero;
    for (std::size_t other = 0; other < pull.size(); ++other) {
      pull[other] += clustering.model().affinity(gene, other);
    }
  };
  for (const std::size_t gene : pair) add(gene);
  std::size_t best_size = added.size();
  double best = clustering.worth(module);
  while (partition.null_size() > 0 && added.size() < best_size + kPatience) {
    add(largest_at(pull.data(), pull.size()));
    if (clustering.worth(module) > best) {
      best = clustering.worth(module);
      best_size = added.size();
    }
  }
  for (; added.size() > best_size; added.pop_back()) {
    clustering.move(added.back(), partition.null_label());
  }
}

// Parts a module's genes between two of them that have little affinity.
void split(Clustering& clustering, std::size_t module, std::size_t empty, Random& random) {
  const Model& model = clustering.model();
  const Genes genes = clustering.partition().members(module);
  const Genes poles = extreme_pair(model, genes, -1, random);
  for (const std::size_t gene : genes) {
    const bool is_nearer = model.affinity(gene, poles[1]) > model.affinity(gene, poles[0]);
    if (gene == poles[1] || (gene != poles[0] && is_nearer)) clustering.move(gene, empty);
  }
}

bool add_module(Clustering& clustering, Random& random) {
  constexpr std::size_t kSeeds = 4;
  const Partition& partition = clustering.partition();
  const Labels vacant = partition.empty_labels();
  if (vacant.empty() || vacant.front() == partition.null_label()) return false;
  const std::size_t empty = vacant.front();
  const Labels before = partition.labels();
  Labels best = before;
  double to_beat = clustering.log_joint() + least_gain(clustering);
  const auto judge = [&] {
    climb(clustering);
    if (clustering.log_joint() > to_beat) {
      to_beat = clustering.log_joint() + least_gain(clustering);
      best = partition.labels();
    }
    clustering.move_all(before);
  };

  Genes untried = partition.members(partition.null_label());
  for (std::size_t seed = 0; seed < kSeeds && untried.size() >= 2; ++seed) {
    grow(clustering, empty, extreme_pair(clustering.model(), untried, 1, random));
    const auto is_taken = [&](std::size_t gene) { return partition.label(gene) == empty; };
    untried.erase(std::remove_if(untried.begin(), untried.end(), is_taken), untried.end());
    judge();
  }
  for (const std::size_t module : partition.occupied_clusters()) {
    if (partition.size(module) < 4) continue;
    split(clustering, module, empty, random);
    judge();
  }
  clustering.move_all(best);
  return best != before;
}

}  // namespace

void climb(Clustering& clustering) {
  while (move_genes(clustering) || merge_or_dissolve(clustering)) {
  }
}

void add_modules(Clustering& clustering, Random& random) {
  while (add_module(clustering, random)) {
  }
}

}  // namespace bayesbiclust::modules
