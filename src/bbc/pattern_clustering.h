// BBC2 (equations 16 to 18) in time linear in K. The auxiliary variables are the background
// distributions theta_0. Given them a feature's indicators S_kj are independent, and are summed
// out. The null cluster always follows the background.
#pragma once

#include <cstddef>
#include <vector>

#include "bbc/clustering.h"
#include "bbc/level_counts.h"
#include "bbc/model.h"
#include "bbc/pattern_sum.h"
#include "bbc/predictive_tables.h"
#include "core/choices.h"

namespace bayesbiclust::bbc {

class PatternClustering final : public Clustering {
 public:
  PatternClustering(const Model& model, std::size_t n_clusters, Monitor& monitor);

  void redraw(Random& random, Effort effort) override;
  bool can_collapse() const override;
  void draw_afresh(Random& random) override;
  const Auxiliary& auxiliary() const override { return background_; }
  void restore(const Auxiliary& auxiliary) override;
  double log_trace() override { return log_conditional(); }
  Matrix new_selection_totals() const override {
    return {partition().n_clusters(), model_.data.n_features()};
  }
  void add_selection(const Labels& names, Matrix& totals) override;
  Costs costs() const override;

 private:
  void move(std::size_t sample, std::size_t from, std::size_t to) override {
    counts_.move(sample, from, to);
  }
  void tabulate(std::size_t label) override;
  void log_predictive(std::size_t sample, double* out) const override {
    tables_.log_predictive(model_.data.by_sample()[sample], partition().label(sample), out);
  }
  double log_cells(std::size_t label) const override { return log_cells_[label]; }
  LogEstimate log_marginal(Effort effort) override;

  void weigh_selection(std::size_t label);
  void draw_background(const Labels& occupied, Random& random);
  void jump(std::size_t feature, const Labels& occupied, Random& random);
  double log_jump_weight(std::size_t feature, const Labels& occupied, const double* background);
  void background_changed();
  PatternSum pattern_sum(Effort effort);
  std::size_t n_particles(Effort effort, std::size_t n_clusters) const;

  const Model& model_;
  LevelCounts counts_;
  PredictiveTables tables_;
  Matrix marginals_;                // labels x features: log P(the label's cells | S_kj = 1)
  std::vector<Choices> selection_;  // by label: S_kj = 1 first, S_kj = 0 second
  std::vector<double> log_cells_;

  // By feature.
  std::vector<double> log_own_prior_;
  std::vector<double> log_shared_prior_;
  // By slot.
  Auxiliary background_;
  std::vector<double> log_background_;
  std::vector<double> inverse_background_;

  // Work space.
  std::vector<double> first_;
  std::vector<double> second_;
};

}  // namespace bayesbiclust::bbc
