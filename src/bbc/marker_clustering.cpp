#include "bbc/marker_clustering.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bayesbiclust::bbc {

MarkerClustering::MarkerClustering(const Model& model, std::size_t n_clusters, Monitor& monitor)
    : Clustering(model.data.n_samples(), n_clusters, model.null_prior, monitor),
      model_(model),
      counts_(model.data, partition()),
      tables_(model.data, partition().n_labels(), model.kernels),
      marginals_(partition().n_labels(), model.data.n_features()),
      log_cells_(partition().n_labels()),
      choices_(model.data.n_features()),
      is_marker_(model.data.n_features()) {
  const std::vector<Stat> pooled = model.data.pooled_counts();
  for (std::size_t j = 0; j < model.data.n_features(); ++j) {
    const Stat* counts = &pooled[model.data.first_slot(j)];
    log_marker_prior_.push_back(std::log(model.feature_prior[j]));
    log_background_.push_back(std::log1p(-model.feature_prior[j]) +
                              model.family.log_marginal(counts, model.data.n_levels(j)));
  }
}

LogEstimate MarkerClustering::log_marginal(Effort /*effort*/) {
  log_marker_ = log_marker_prior_;
  for (const std::size_t label : partition().occupied_labels()) {
    double* marginals = marginals_.row(label);
    counts_.update_marginals(label, model_.family, marginals);
    model_.kernels.add(log_marker_.data(), marginals, log_marker_.size());
  }
  log_marginal_ = choices_.weigh(log_marker_.data(), log_background_.data(), model_.kernels);
  return {log_marginal_, 0};
}

void MarkerClustering::redraw(Random& random, Effort effort) {
  log_marginal(effort);
  for (std::size_t j = 0; j < is_marker_.size(); ++j) {
    is_marker_[j] = random.uniform() < choices_.first(j) ? 1 : 0;
  }
  focus_on_markers();
}

void MarkerClustering::restore(const Auxiliary& auxiliary) {
  is_marker_ = auxiliary;
  focus_on_markers();
}

void MarkerClustering::focus_on_markers() {
  for (const std::size_t j : markers_) {
    if (is_marker_[j] == 0) tables_.clear(j);
  }
  markers_.clear();
  for (std::size_t j = 0; j < is_marker_.size(); ++j) {
    if (is_marker_[j] != 0) markers_.push_back(j);
  }
  // Indexing a cell costs about as much as adding up six.
  few_markers_ = 6 * markers_.size() < is_marker_.size();
  if (few_markers_) {
    const CategoricalData& data = model_.data;
    marker_cells_.rebuild(data.n_samples(), [&](const auto& emit) {
      for (const std::size_t j : markers_) {
        for (std::size_t slot = data.first_slot(j) + 1; slot < data.first_slot(j + 1); ++slot) {
          for (const Index sample : data.by_slot()[slot]) emit(sample, slot);
        }
      }
    });
  }
  mark_all_stale();
}

void MarkerClustering::tabulate(std::size_t label) {
  const DirichletCategorical& family = model_.family;
  const double* log_level = family.level_tables().log.data();
  double log_cells = 0;
  tables_.tabulate(label, [&](PredictiveTables::Writer& writer) {
    for (const std::size_t j : markers_) {
      with_levels(model_.data.n_levels(j), [&](auto n_levels) {
        const Stat* counts = counts_.settle(label, j, n_levels);
        const Stat total = std::accumulate(counts, counts + n_levels, 0);
        const double* log_total = family.total_tables(n_levels).log.data();
        // No member has a level whose count is 0, so that entry only has to be finite.
        writer.write(j, n_levels, [&](std::size_t l) {
          return PredictiveTables::Entry{
              log_level[counts[l]] - log_total[total],
              log_level[std::max(counts[l] - 1, 0)] - log_total[std::max(total - 1, 0)]};
        });
        log_cells += family.log_marginal(counts, n_levels);
      });
    }
  });
  log_cells_[label] = log_cells;
}

void MarkerClustering::log_predictive(std::size_t sample, double* out) const {
  const IndexLists& cells = few_markers_ ? marker_cells_ : model_.data.by_sample();
  tables_.log_predictive(cells[sample], partition().label(sample), out);
}

void MarkerClustering::add_selection(const Labels& /*names*/, Matrix& totals) {
  for (std::size_t j = 0; j < totals.cols(); ++j) totals(0, j) += choices_.first(j);
}

Costs MarkerClustering::costs() const {
  const auto labels = static_cast<double>(partition().n_labels());
  const auto slots = static_cast<double>(model_.data.n_slots());
  const double score = 200 + slots * (4 + 2 * labels);
  return {score + static_cast<double>(model_.data.n_samples()) * (50 + 20 * labels) +
              static_cast<double>(model_.data.n_cells()) / 2,
          score};
}

}  // namespace bayesbiclust::bbc
