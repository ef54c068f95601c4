#include "bbc/clustering.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/log_gamma.h"
#include "core/peak.h"

namespace bayesbiclust::bbc {

Clustering::Clustering(const Model& model, const Weights& weights, std::size_t n_clusters,
                       std::size_t capacity, Monitor& monitor)
    : model_(model),
      weights_(weights),
      n_clusters_(n_clusters),
      partition_(model.n_samples, capacity, model.null_prior > 0),
      monitor_(monitor),
      log_label_prior_(capacity,
                       std::log((1 - model.null_prior) / static_cast<double>(n_clusters))),
      log_weights_(padded_width(partition_.n_labels())),
      work_(log_weights_.size()) {
  if (partition_.has_null()) log_label_prior_.push_back(std::log(model.null_prior));
  for (std::size_t s = 0; s < model.sets.size(); ++s) {
    const Spread spread = model.spread(weights.at(s), n_clusters);
    parts_.push_back(
        model.sets[s]->make_part(model.selection, spread, {partition_, model.kernels, monitor}));
  }
}

void Clustering::place(std::size_t sample, std::size_t label) {
  const std::size_t from = partition_.label(sample);
  if (from == label) return;
  for (const auto& part : parts_) part->move(sample, from, label);
  partition_.place(sample, label);
}

void Clustering::assign(const Labels& labels) {
  for (std::size_t i = 0; i < labels.size(); ++i) {
    monitor_.check_at(i);
    place(i, labels[i]);
  }
}

void Clustering::swap_labels(std::size_t a, std::size_t b) {
  Labels labels = partition_.labels();
  for (std::size_t& label : labels) {
    if (label == a || label == b) label = a + b - label;
  }
  assign(labels);
}

void Clustering::set_weights(const Weights& weights) {
  weights_ = weights;
  for (std::size_t s = 0; s < parts_.size(); ++s) {
    parts_[s]->set_spread(model_.spread(weights[s], n_clusters_));
  }
}

// A prior that outweighs half a cluster would let clusters differ by less than their noise.
void Clustering::learn_weights() {
  if (model_.concentration) return;
  const auto cluster_size =
      static_cast<double>(model_.n_samples) / static_cast<double>(model_.n_groups(n_clusters_));
  const double most = std::max(cluster_size / 2, model_.first_weights().front());
  Weights learned;
  for (std::size_t s = 0; s < parts_.size(); ++s) {
    const auto score = [&](double doublings) {
      monitor_.check();
      parts_[s]->set_spread(model_.spread(std::exp2(doublings), n_clusters_));
      return parts_[s]->log_marginal(Effort::kQuick).value;
    };
    const double least = model_.sets[s]->least_weight(model_.selection);
    learned.push_back(
        std::exp2(find_peak(score, std::log2(weights_[s]), std::log2(least), std::log2(most))));
  }
  set_weights(learned);
}

const std::vector<double>& Clustering::log_weights(std::size_t sample) {
  const std::size_t n_labels = partition_.n_labels();
  parts_.front()->log_predictive(sample, log_weights_.data());
  for (std::size_t k = 0; k < n_labels; ++k) log_weights_[k] += log_label_prior_[k];
  if (model_.share_prior) {
    const double alpha = *model_.share_prior;
    const std::size_t own = partition_.label(sample);
    const auto others =
        static_cast<double>(n_clustered() - (own < partition_.n_clusters() ? 1 : 0));
    const double if_equal = alpha + others / static_cast<double>(n_clusters_);
    for (std::size_t k = 0; k < partition_.n_clusters(); ++k) {
      const auto size = static_cast<double>(partition_.size(k) - (k == own ? 1 : 0));
      log_weights_[k] += std::log((alpha + size) / if_equal);
    }
  }
  for (std::size_t s = 1; s < parts_.size(); ++s) {
    parts_[s]->log_predictive(sample, work_.data());
    for (std::size_t k = 0; k < n_labels; ++k) log_weights_[k] += work_[k];
  }
  return log_weights_;
}

// As softmax(), by the vector kernel.
void Clustering::probabilities(std::size_t sample, double* out) {
  const std::size_t n_labels = partition_.n_labels();
  const double* weights = log_weights(sample).data();
  double high = weights[0];
  for (std::size_t k = 1; k < n_labels; ++k) high = std::max(high, weights[k]);
  double* powers = work_.data();
  for (std::size_t k = 0; k < n_labels; ++k) powers[k] = weights[k] - high;
  std::fill(powers + n_labels, powers + work_.size(), 0.0);
  model_.kernels.exp(powers, work_.size());
  const double inverse = 1 / std::accumulate(powers, powers + n_labels, 0.0);
  for (std::size_t k = 0; k < n_labels; ++k) out[k] = powers[k] * inverse;
}

double Clustering::log_prior() const {
  double sum = 0;
  for (std::size_t k = 0; k < log_label_prior_.size(); ++k) {
    sum += static_cast<double>(partition_.size(k)) * log_label_prior_[k];
  }
  if (!model_.share_prior) return sum;
  // The Dirichlet-multinomial takes the place of K^-n.
  const double alpha = *model_.share_prior;
  const auto n = static_cast<double>(n_clustered());
  const auto clusters = static_cast<double>(n_clusters_);
  sum += n * std::log(clusters) + log_gamma(clusters * alpha) - log_gamma(clusters * alpha + n);
  for (std::size_t k = 0; k < partition_.n_clusters(); ++k) {
    sum += log_gamma(alpha + static_cast<double>(partition_.size(k))) - log_gamma(alpha);
  }
  return sum;
}

std::size_t Clustering::n_clustered() const {
  std::size_t sum = 0;
  for (std::size_t k = 0; k < partition_.n_clusters(); ++k) sum += partition_.size(k);
  return sum;
}

double Clustering::log_conditional() {
  sync();
  double sum = log_prior();
  for (const auto& part : parts_) {
    for (std::size_t k = 0; k < partition_.n_labels(); ++k) sum += part->log_cells(k);
  }
  return sum;
}

LogEstimate Clustering::log_joint(Effort effort) {
  monitor_.check();
  LogEstimate sum{model_.log_reference + log_prior(), 0};
  for (const auto& part : parts_) {
    const LogEstimate term = part->log_marginal(effort);
    sum.value += term.value;
    sum.variance += term.variance;
  }
  return sum;
}

void Clustering::redraw(Random& random, Effort effort) {
  for (const auto& part : parts_) part->redraw(random, effort);
}

bool Clustering::can_collapse() const {
  return std::all_of(parts_.begin(), parts_.end(),
                     [](const auto& part) { return part->can_collapse(); });
}

bool Clustering::gains_by_drawing() const {
  return std::any_of(parts_.begin(), parts_.end(),
                     [](const auto& part) { return part->gains_by_drawing(); });
}

void Clustering::draw_afresh(Random& random) {
  for (const auto& part : parts_) part->draw_afresh(random);
}

Clustering::Auxiliary Clustering::auxiliary() const {
  Auxiliary all;
  for (const auto& part : parts_) all.push_back(part->auxiliary());
  return all;
}

void Clustering::restore(const Auxiliary& auxiliary) {
  for (std::size_t s = 0; s < parts_.size(); ++s) parts_[s]->restore(auxiliary[s]);
}

double Clustering::log_trace() {
  double sum = model_.log_reference + log_prior();
  for (const auto& part : parts_) sum += part->log_trace();
  return sum;
}

Matrix Clustering::new_selection_totals() const {
  return {model_.selection == Selection::kMarkers ? 1 : partition_.n_clusters(),
          model_.feature_prior().size()};
}

void Clustering::add_selection(const Labels& names, Matrix& totals) {
  std::size_t first_column = 0;
  for (std::size_t s = 0; s < parts_.size(); ++s) {
    parts_[s]->add_selection(names, totals, first_column);
    first_column += model_.sets[s]->feature_prior().size();
  }
}

Costs Clustering::costs() const {
  Costs sum{static_cast<double>(model_.n_samples * (50 + 20 * partition_.n_labels())), 0};
  for (const auto& part : parts_) {
    const Costs term = part->costs();
    sum.sweep += term.sweep;
    sum.score += term.score;
  }
  return sum;
}

}  // namespace bayesbiclust::bbc
