#include "modules/clustering.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace bayesbiclust::modules {

namespace {

constexpr double kStale = std::numeric_limits<double>::quiet_NaN();

}  // namespace

Clustering::Clustering(const Model& model, std::size_t k, Monitor& monitor)
    : model_(model),
      monitor_(monitor),
      n_datasets_(model.correlations().n_datasets),
      log_module_odds_(model.log_module_odds(k)),
      partition_(model.correlations().n_genes, k, true),
      modules_(k) {
  const std::size_t n = partition_.n_items();
  for (std::size_t gene = 0; gene < n; ++gene) partition_.place(gene, k);
  for (Module& module : modules_) {
    monitor_.check();
    module.within.resize(n_datasets_);
    module.links.resize(n * n_datasets_);
    module.toggled.resize(n);
  }
}

double Clustering::worth(std::size_t module) const {
  return modules_[module].score + static_cast<double>(partition_.size(module)) * log_module_odds_;
}

double Clustering::log_joint() const {
  double total = static_cast<double>(partition_.n_items()) * model_.log_null_prior();
  for (std::size_t module = 0; module < modules_.size(); ++module) total += worth(module);
  return total;
}

double Clustering::merge_gain(std::size_t a, std::size_t b) const {
  monitor_.check();
  std::vector<Moments> merged = modules_[a].within;
  for (const std::size_t gene : partition_.members(b)) {
    const Moments* const links = &modules_[a].links[gene * n_datasets_];
    for (std::size_t d = 0; d < n_datasets_; ++d) merged[d].add(links[d]);
  }
  double score = 0;
  for (std::size_t d = 0; d < n_datasets_; ++d) {
    merged[d].add(modules_[b].within[d]);
    score += model_.score(merged[d]);
  }
  return score - modules_[a].score - modules_[b].score;
}

void Clustering::weigh(std::size_t gene, double* log_weights) {
  for (std::size_t module = 0; module < modules_.size(); ++module) {
    const double change = toggled_score(gene, module) - modules_[module].score;
    log_weights[module] = log_module_odds_ + sign(gene, module) * change;
  }
  log_weights[partition_.null_label()] = 0;
}

void Clustering::move(std::size_t gene, std::size_t label) {
  const std::size_t from = partition_.label(gene);
  if (from == label) return;
  for (const std::size_t changed : {from, label}) {
    if (changed != partition_.null_label()) toggle(gene, changed);
  }
  partition_.place(gene, label);
}

void Clustering::move_all(const Labels& labels) {
  for (std::size_t gene = 0; gene < labels.size(); ++gene) move(gene, labels[gene]);
}

double Clustering::toggled_score(std::size_t gene, std::size_t module) {
  Module& own = modules_[module];
  if (std::isnan(own.toggled[gene])) {
    monitor_.check();
    const double direction = sign(gene, module);
    const Moments* const links = &own.links[gene * n_datasets_];
    double score = 0;
    for (std::size_t d = 0; d < n_datasets_; ++d) {
      Moments pairs = own.within[d];
      pairs.add(links[d], direction);
      score += model_.score(pairs);
    }
    own.toggled[gene] = score;
  }
  return own.toggled[gene];
}

void Clustering::toggle(std::size_t gene, std::size_t module) {
  Module& own = modules_[module];
  const double direction = sign(gene, module);
  own.score = toggled_score(gene, module);
  std::fill(own.toggled.begin(), own.toggled.end(), kStale);
  for (std::size_t d = 0; d < n_datasets_; ++d) {
    own.within[d].add(own.links[gene * n_datasets_ + d], direction);
  }
  for (std::size_t other = 0; other < partition_.n_items(); ++other) {
    if (other == gene) continue;
    const double* const values = model_.correlations().of(gene, other);
    Moments* const links = &own.links[other * n_datasets_];
    for (std::size_t d = 0; d < n_datasets_; ++d) links[d].add(values[d], direction);
  }
}

}  // namespace bayesbiclust::modules
