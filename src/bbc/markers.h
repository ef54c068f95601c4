// BBC1 (equations 13 and 14), for any family. The auxiliary variables are the markers S, so a sweep
// touches only the selected features. For a marker the null cluster has a distribution of its own.
#pragma once

#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include "bbc/feature_set.h"
#include "bbc/part.h"
#include "bbc/totals.h"
#include "core/choices.h"

namespace bayesbiclust::bbc {

template <typename Family>
class Markers : public Part {
 public:
  Markers(const FamilySet<Family>& set, Spread spread, const Setting& setting)
      : Part(setting),
        set_(set),
        priors_(set.priors(spread)),
        totals_(set.data(), partition()),
        marginals_(partition().n_labels(), data().n_features()),
        choices_(data().n_features()),
        is_marker_(data().n_features()) {
    for (const double prior : set.feature_prior()) log_marker_prior_.push_back(std::log(prior));
    score_background();
  }

  void set_spread(Spread spread) final {
    priors_ = set_.priors(spread);
    totals_.forget_marginals();
    score_background();
    mark_all_stale();
  }

  LogEstimate log_marginal(Effort /*effort*/) final {
    log_marker_ = log_marker_prior_;
    for (const std::size_t label : partition().occupied_labels()) {
      double* marginals = marginals_.row(label);
      totals_.update_marginals(label, priors_.own, marginals);
      kernels().add(log_marker_.data(), marginals, log_marker_.size());
    }
    log_marginal_ =
        choices_.weigh(log_marker_.data(), log_background_.data(), kernels()) - log_null_;
    return {log_marginal_, 0};
  }

  void redraw(Random& random, Effort effort) final {
    log_marginal(effort);
    for (std::size_t j = 0; j < is_marker_.size(); ++j) {
      is_marker_[j] = random.uniform() < choices_.first(j) ? 1 : 0;
    }
    list_markers();
  }

  bool can_collapse() const final { return true; }
  void draw_afresh(Random& random) final { redraw(random, Effort::kQuick); }
  std::vector<double> auxiliary() const final { return is_marker_; }
  void restore(const std::vector<double>& auxiliary) final {
    is_marker_ = auxiliary;
    list_markers();
  }
  double log_trace() final { return log_marginal_; }

  void add_selection(const Labels& /*names*/, Matrix& totals, std::size_t first_column) final {
    for (std::size_t j = 0; j < is_marker_.size(); ++j) {
      totals(0, first_column + j) += choices_.first(j);
    }
  }

 protected:
  const typename Family::Data& data() const { return set_.data(); }
  const Family& prior() const { return priors_.own; }
  Totals<Family>& totals() { return totals_; }
  const std::vector<std::size_t>& markers() const { return markers_; }
  bool is_marker(std::size_t feature) const { return is_marker_[feature] != 0; }

 private:
  // Hears that the markers are no longer those listed.
  virtual void markers_changed(const std::vector<std::size_t>& /*before*/) {}

  void move_cells(std::size_t sample, std::size_t from, std::size_t to) final {
    totals_.move(sample, from, to);
  }

  void score_background() {
    log_background_ = pooled_marginals(data(), priors_.background);
    log_null_ = std::accumulate(log_background_.begin(), log_background_.end(), 0.0);
    for (std::size_t j = 0; j < log_background_.size(); ++j) {
      log_background_[j] += std::log1p(-set_.feature_prior()[j]);
    }
  }

  void list_markers() {
    before_.swap(markers_);
    markers_.clear();
    for (std::size_t j = 0; j < is_marker_.size(); ++j) {
      if (is_marker(j)) markers_.push_back(j);
    }
    markers_changed(before_);
    mark_all_stale();
  }

  const FamilySet<Family>& set_;
  Priors<Family> priors_;
  Totals<Family> totals_;
  Matrix marginals_;  // labels x features: log P(the label's cells of the feature)

  // By feature.
  std::vector<double> log_marker_prior_;
  std::vector<double> log_background_;  // log P(S_j = 0, the feature's cells)
  std::vector<double> log_marker_;      // log P(S_j = 1, the feature's cells | C)
  Choices choices_;
  std::vector<double> is_marker_;

  double log_null_ = 0;
  double log_marginal_ = 0;
  std::vector<std::size_t> markers_;
  std::vector<std::size_t> before_;
};

}  // namespace bayesbiclust::bbc
