// The features of one family, as a clustering scores them.
//
// A part has auxiliary variables A, given which the clusters are independent and a sample's weights
// are cheap. Its likelihoods are relative to that of no feature being selected.
#pragma once

#include <cstddef>
#include <vector>

#include "core/kernels.h"
#include "core/log_mean.h"
#include "core/matrix.h"
#include "core/monitor.h"
#include "core/partition.h"
#include "core/random.h"

namespace bayesbiclust::bbc {

// For operations that can trade time for accuracy, or for better mixing.
enum class Effort { kQuick, kThorough };

// Rough costs in nanoseconds, from the data's size alone. They share out optional work, so that
// results do not depend on a clock.
struct Costs {
  double sweep;
  double score;
};

// A prior that is centred on the pooled data. A cluster's own parameters have the `weight` of so
// many samples. The background's prior is narrower, as a mean of `n_draws` such parameters is, so
// that a feature's totals are as likely whether it is selected or not.
struct Spread {
  double weight;
  double n_draws;
};

// What a part works with. All of it must outlive the part.
struct Setting {
  const Partition& partition;
  const Kernels& kernels;
  Monitor& monitor;
};

class Part {
 public:
  explicit Part(const Setting& setting)
      : setting_(setting), stale_(setting.partition.n_labels(), true) {}
  virtual ~Part() = default;

  // Just before the partition changes.
  void move(std::size_t sample, std::size_t from, std::size_t to) {
    move_cells(sample, from, to);
    if (from != kNoLabel) stale_[from] = true;
    if (to != kNoLabel) stale_[to] = true;
    any_stale_ = true;
  }

  // Brings the tables up to date with the labels.
  void sync() {
    if (!any_stale_ || has_drawn_tables_) return;
    for (std::size_t label = 0; label < stale_.size(); ++label) {
      if (stale_[label]) tabulate(label);
      stale_[label] = false;
    }
    any_stale_ = false;
  }

  // As in Clustering. A part whose tables are cheap to keep up leaves its parameters summed out.
  void draw_parameters(Random& random) { has_drawn_tables_ = tabulate_draw(random); }
  void forget_parameters() {
    if (has_drawn_tables_) mark_all_stale();
    has_drawn_tables_ = false;
  }
  virtual bool gains_by_drawing() const { return false; }

  virtual void set_spread(Spread spread) = 0;

  // log P(Y_i | C_i = k, A, the other samples) for each label k, up to a constant, as of the last
  // sync(). `out` has a padded width.
  virtual void log_predictive(std::size_t sample, double* out) = 0;
  // A label's term of log P(Y | C, A), after sync().
  virtual double log_cells(std::size_t label) = 0;
  // log P(Y | C).
  virtual LogEstimate log_marginal(Effort effort) = 0;

  // As in Clustering.
  virtual void redraw(Random& random, Effort effort) = 0;
  virtual bool can_collapse() const = 0;
  virtual void draw_afresh(Random& random) = 0;
  virtual std::vector<double> auxiliary() const = 0;
  virtual void restore(const std::vector<double>& auxiliary) = 0;
  virtual double log_trace() = 0;
  // The part's features start at `first_column`.
  virtual void add_selection(const Labels& names, Matrix& totals, std::size_t first_column) = 0;
  virtual Costs costs() const = 0;

 protected:
  const Partition& partition() const { return setting_.partition; }
  const Kernels& kernels() const { return setting_.kernels; }
  Monitor& monitor() const { return setting_.monitor; }

  // For a change of A or of the prior.
  void mark_all_stale() {
    stale_.assign(stale_.size(), true);
    any_stale_ = true;
  }

 private:
  virtual void move_cells(std::size_t sample, std::size_t from, std::size_t to) = 0;
  virtual void tabulate(std::size_t label) = 0;
  // Returns whether it has filled all labels' tables from a draw of their parameters.
  virtual bool tabulate_draw(Random& /*random*/) { return false; }

  Setting setting_;
  std::vector<bool> stale_;
  bool any_stale_ = true;
  bool has_drawn_tables_ = false;
};

}  // namespace bayesbiclust::bbc
