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
        choices_(data().n_features()) {
    for (const double prior : set.feature_prior()) log_marker_prior_.push_back(std::log(prior));
    score_background();
  }

  void set_spread(Spread spread) final {
    priors_ = set_.priors(spread);
    totals_.forget_marginals();
    is_weighed_ = false;
    score_background();
    mark_all_stale();
  }

  LogEstimate log_marginal(Effort /*effort*/) final {
    if (is_weighed_) return {log_marginal_, 0};
    is_weighed_ = true;
    log_marker_ = log_marker_prior_;
    for (const std::size_t label : partition().occupied_labels()) {
      totals_.update_marginals(label, priors_.own, marginals_);
      kernels().add(log_marker_.data(), marginals_.row(label), log_marker_.size());
    }
    log_marginal_ =
        choices_.weigh(log_marker_.data(), log_background_.data(), kernels()) - log_null_;
    return {log_marginal_, 0};
  }

  void redraw(Random& random, Effort effort) final {
    log_marginal(effort);
    before_.swap(markers_);
    choices_.draw(random, markers_);
    use_markers();
  }

  bool can_collapse() const final { return true; }
  void draw_afresh(Random& random) final { redraw(random, Effort::kQuick); }
  std::vector<double> auxiliary() const final {
    std::vector<double> is_marker(data().n_features());
    for (const std::size_t j : markers_) is_marker[j] = 1;
    return is_marker;
  }
  void restore(const std::vector<double>& auxiliary) final {
    before_.swap(markers_);
    markers_.clear();
    for (std::size_t j = 0; j < auxiliary.size(); ++j) {
      if (auxiliary[j] != 0) markers_.push_back(j);
    }
    use_markers();
  }
  double log_trace() final { return log_marginal(Effort::kQuick).value; }

  void add_selection(const Labels& /*names*/, Matrix& totals, std::size_t first_column) final {
    kernels().add(totals.row(0) + first_column, choices_.firsts(), data().n_features());
  }

 protected:
  const typename Family::Data& data() const { return set_.data(); }
  const Family& prior() const { return priors_.own; }
  Totals<Family>& totals() { return totals_; }
  const std::vector<std::size_t>& markers() const { return markers_; }

 private:
  // Hears that the markers are no longer those listed.
  virtual void markers_changed(const std::vector<std::size_t>& /*before*/) {}

  void move_cells(std::size_t sample, std::size_t from, std::size_t to) final {
    totals_.move(sample, from, to);
    is_weighed_ = false;
  }

  void score_background() {
    log_background_ = pooled_marginals(data(), priors_.background);
    log_null_ = std::accumulate(log_background_.begin(), log_background_.end(), 0.0);
    for (std::size_t j = 0; j < log_background_.size(); ++j) {
      log_background_[j] += std::log1p(-set_.feature_prior()[j]);
    }
  }

  void use_markers() {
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

  double log_null_ = 0;
  double log_marginal_ = 0;
  bool is_weighed_ = false;  // whether that and the choices follow the labels
  std::vector<std::size_t> markers_;
  std::vector<std::size_t> before_;
};

}  // namespace bayesbiclust::bbc
