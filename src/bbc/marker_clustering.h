// BBC1 (equations 13 and 14). The auxiliary variables are the markers S, so a sweep touches only
// the selected features. For a marker the null cluster has a distribution of its own.
#pragma once

#include <cstddef>
#include <vector>

#include "bbc/clustering.h"
#include "bbc/level_counts.h"
#include "bbc/model.h"
#include "bbc/predictive_tables.h"
#include "core/choices.h"

namespace bayesbiclust::bbc {

class MarkerClustering final : public Clustering {
 public:
  MarkerClustering(const Model& model, std::size_t n_clusters, Monitor& monitor);

  void redraw(Random& random, Effort effort) override;
  bool can_collapse() const override { return true; }
  void draw_afresh(Random& random) override { redraw(random, Effort::kQuick); }
  const Auxiliary& auxiliary() const override { return is_marker_; }
  void restore(const Auxiliary& auxiliary) override;
  double log_trace() override { return log_marginal_ + log_prior(); }
  Matrix new_selection_totals() const override { return {1, is_marker_.size()}; }
  void add_selection(const Labels& names, Matrix& totals) override;
  Costs costs() const override;

 private:
  void move(std::size_t sample, std::size_t from, std::size_t to) override {
    counts_.move(sample, from, to);
  }
  void tabulate(std::size_t label) override;
  void log_predictive(std::size_t sample, double* out) const override;
  double log_cells(std::size_t label) const override { return log_cells_[label]; }
  LogEstimate log_marginal(Effort effort) override;

  void focus_on_markers();

  const Model& model_;
  LevelCounts counts_;
  PredictiveTables tables_;
  Matrix marginals_;  // labels x features: log P(the label's cells of the feature)
  std::vector<double> log_cells_;

  // By feature.
  std::vector<double> log_marker_prior_;
  std::vector<double> log_background_;  // log P(S_j = 0, the feature's cells)
  std::vector<double> log_marker_;      // log P(S_j = 1, the feature's cells | C)
  Choices choices_;
  Auxiliary is_marker_;
  double log_marginal_ = 0;

  std::vector<std::size_t> markers_;
  bool few_markers_ = false;
  IndexLists marker_cells_;  // by sample, if there are few markers
};

}  // namespace bayesbiclust::bbc
