// BBC1 and BBC2 for measurements and counts. A label's weight for a sample takes a pass over the
// features that are selected for it, so BBC2 draws its indicators too.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "bbc/markers.h"
#include "bbc/patterns.h"

namespace bayesbiclust::bbc {

// Each label's predictive distributions of its selected features.
template <typename Family>
class Predictives {
 public:
  Predictives(const NumberRows& data, const Partition& partition)
      : data_(data), partition_(partition), lists_(partition.n_labels()) {}

  // Returns the log marginal likelihood of the label's cells of those features.
  double tabulate(std::size_t label, const std::vector<std::size_t>& features, const Family& prior,
                  Totals<Family>& totals) {
    double log_marginal = 0;
    lists_[label].clear();
    for_places(data_, features, [&, settle = totals.settler(label)](const auto& place) {
      const double* stats = settle(place);
      lists_[label].push_back(prior.predictive(place.feature, stats));
      log_marginal += prior.log_marginal(place.feature, stats, place.width);
    });
    return log_marginal;
  }

  // Returns the sample's cells.
  const double* log_predictive(std::size_t sample, double* out) {
    const double* row = data_.row(sample, work_);
    for (std::size_t label = 0; label < lists_.size(); ++label) {
      out[label] = Family::log_predictive(lists_[label], row, data_.size(sample),
                                          label == partition_.label(sample));
    }
    return row;
  }

  // For about a fifth of the features being selected.
  double sweep_cost() const {
    return static_cast<double>(data_.n_samples() * data_.n_features() * (2 + lists_.size())) / 2;
  }

 private:
  const NumberRows& data_;
  const Partition& partition_;
  std::vector<std::vector<typename Family::Predictive>> lists_;
  std::vector<double> work_;
};

template <typename Family>
class NumberMarkers final : public Markers<Family> {
 public:
  NumberMarkers(const FamilySet<Family>& set, Spread spread, const Setting& setting)
      : Markers<Family>(set, spread, setting),
        predictives_(set.data(), setting.partition),
        log_cells_(setting.partition.n_labels()) {}

  void log_predictive(std::size_t sample, double* out) override {
    predictives_.log_predictive(sample, out);
  }
  double log_cells(std::size_t label) override { return log_cells_[label]; }

  Costs costs() const override {
    const auto score =
        static_cast<double>(200 + 20 * this->data().n_features() * log_cells_.size());
    return {score + predictives_.sweep_cost(), score};
  }

 private:
  void tabulate(std::size_t label) override {
    log_cells_[label] =
        predictives_.tabulate(label, this->markers(), this->prior(), this->totals());
  }

  Predictives<Family> predictives_;
  std::vector<double> log_cells_;
};

// Weights and scores are relative to all cells following the background.
template <typename Family>
class NumberPatterns final : public Patterns<Family> {
 public:
  NumberPatterns(const FamilySet<Family>& set, Spread spread, const Setting& setting)
      : Patterns<Family>(set, spread, setting),
        predictives_(set.data(), setting.partition),
        selected_(setting.partition.n_labels()),
        log_cells_(selected_.size()) {}

  void log_predictive(std::size_t sample, double* out) override {
    const double* row = predictives_.log_predictive(sample, out);
    const double size = this->data().size(sample);
    for (std::size_t label = 0; label < selected_.size(); ++label) {
      double log_shared = 0;
      for (const std::size_t j : selected_[label]) {
        const double* factors = natural_of(j);
        const double x = row[j];
        if (std::isnan(x)) continue;
        log_shared += size * factors[NumberRows::kSize] +
                      x * (factors[NumberRows::kSum] + x * factors[NumberRows::kSquares]);
      }
      out[label] -= log_shared;
    }
  }

  double log_cells(std::size_t label) override { return log_cells_[label]; }

  // The background, then for each label the number of its selected features and their list.
  std::vector<double> auxiliary() const override {
    std::vector<double> result = this->background();
    for (const std::vector<std::size_t>& features : selected_) {
      result.push_back(static_cast<double>(features.size()));
      result.insert(result.end(), features.begin(), features.end());
    }
    return result;
  }

  void restore(const std::vector<double>& auxiliary) override {
    Patterns<Family>::restore(auxiliary);
    const double* next = &auxiliary[this->background().size()];
    for (std::vector<std::size_t>& features : selected_) {
      const auto n = static_cast<std::size_t>(*next++);
      features.assign(next, next + n);
      next += n;
    }
  }

  Costs costs() const override {
    Costs result = this->shared_costs();
    result.sweep += predictives_.sweep_cost();
    return result;
  }

 private:
  const double* natural_of(std::size_t feature) const {
    return &this->natural()[NumberRows::first_slot(feature)];
  }

  void background_drawn(Random& random) override {
    for (std::size_t label = 0; label < this->partition().n_clusters(); ++label) {
      this->selection(label).draw(random, selected_[label]);
    }
  }

  void tabulate(std::size_t label) override {
    double sum = predictives_.tabulate(label, selected_[label], this->prior(), this->totals());
    for (const std::size_t j : selected_[label]) {
      sum -= log_likelihood(this->totals().of(label, j), Fixed<NumberRows::kMissingSize>{},
                            natural_of(j));
    }
    log_cells_[label] = sum;
  }

  Predictives<Family> predictives_;
  std::vector<std::vector<std::size_t>> selected_;  // by label
  std::vector<double> log_cells_;
};

}  // namespace bayesbiclust::bbc
