#include "bbc/clustering.h"

#include <cmath>

#include "core/kernels.h"

namespace bayesbiclust::bbc {

Clustering::Clustering(std::size_t n_samples, std::size_t n_clusters, double null_prior,
                       Monitor& monitor)
    : partition_(n_samples, n_clusters, null_prior > 0),
      monitor_(monitor),
      log_label_prior_(n_clusters, std::log((1 - null_prior) / static_cast<double>(n_clusters))),
      log_weights_(padded_width(partition_.n_labels())),
      stale_(partition_.n_labels(), true) {
  if (partition_.has_null()) log_label_prior_.push_back(std::log(null_prior));
}

void Clustering::place(std::size_t sample, std::size_t label) {
  const std::size_t from = partition_.label(sample);
  if (from == label) return;
  move(sample, from, label);
  partition_.place(sample, label);
  if (from != kNoLabel) stale_[from] = true;
  if (label != kNoLabel) stale_[label] = true;
  any_stale_ = true;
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

void Clustering::sync() {
  if (!any_stale_) return;
  for (std::size_t label = 0; label < stale_.size(); ++label) {
    if (stale_[label]) tabulate(label);
    stale_[label] = false;
  }
  any_stale_ = false;
}

void Clustering::mark_all_stale() {
  stale_.assign(stale_.size(), true);
  any_stale_ = true;
}

const std::vector<double>& Clustering::log_weights(std::size_t sample) {
  log_predictive(sample, log_weights_.data());
  for (std::size_t k = 0; k < log_label_prior_.size(); ++k) log_weights_[k] += log_label_prior_[k];
  return log_weights_;
}

double Clustering::log_prior() const {
  double sum = 0;
  for (std::size_t k = 0; k < log_label_prior_.size(); ++k) {
    sum += static_cast<double>(partition_.size(k)) * log_label_prior_[k];
  }
  return sum;
}

double Clustering::log_conditional() {
  sync();
  double sum = log_prior();
  for (std::size_t label = 0; label < partition_.n_labels(); ++label) sum += log_cells(label);
  return sum;
}

LogEstimate Clustering::log_joint(Effort effort) {
  monitor_.check();
  LogEstimate result = log_marginal(effort);
  result.value += log_prior();
  return result;
}

}  // namespace bayesbiclust::bbc
