// The samples' labels C under the prior of equation 1, with what it takes to score them.
//
// The sampler, the search for starts and the evidence know a model through this class alone.
// A model has auxiliary variables A, given which the clusters are independent and a sample's
// weights are cheap.
#pragma once

#include <cstddef>
#include <vector>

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

class Clustering {
 public:
  using Auxiliary = std::vector<double>;

  Clustering(std::size_t n_samples, std::size_t n_clusters, double null_prior, Monitor& monitor);
  virtual ~Clustering() = default;

  const Partition& partition() const { return partition_; }
  Monitor& monitor() const { return monitor_; }

  // Changes labels. kNoLabel takes a sample out of the data.
  void place(std::size_t sample, std::size_t label);
  void assign(const Labels& labels);
  void swap_labels(std::size_t a, std::size_t b);

  // Brings the tables behind log_weights() up to date with the labels.
  void sync();

  // log P(C_i = k, Y_i | A, the other samples) for each label k, up to a constant, as of the last
  // sync(). The result is valid until the next call.
  const std::vector<double>& log_weights(std::size_t sample);

  // log P(Y, C | A), up to a term in A alone.
  double log_conditional();

  // log P(Y, C), with everything else summed out. It depends on C alone, also where it is
  // estimated.
  LogEstimate log_joint(Effort effort);

  // A step that leaves P(A | Y, C) invariant. All samples must be placed.
  virtual void redraw(Random& random, Effort effort) = 0;

  // Whether log_joint() is exact for any labels, and draw_afresh() may be called.
  virtual bool can_collapse() const = 0;
  // Draws from P(A | Y, C), whatever A was.
  virtual void draw_afresh(Random& random) = 0;

  virtual const Auxiliary& auxiliary() const = 0;
  virtual void restore(const Auxiliary& auxiliary) = 0;

  // A value to follow the chain by, just after redraw(): log P(Y, C) or log P(Y, C | A).
  virtual double log_trace() = 0;

  // Zeros to add up selection probabilities in: clusters x features, or one row for all clusters.
  virtual Matrix new_selection_totals() const = 0;
  // Adds P(S = 1 | Y, C, A) just after redraw(), with cluster k in row names[k].
  virtual void add_selection(const Labels& names, Matrix& totals) = 0;

  virtual Costs costs() const = 0;

 protected:
  double log_prior() const;
  // For a change of A.
  void mark_all_stale();

 private:
  virtual void move(std::size_t sample, std::size_t from, std::size_t to) = 0;
  virtual void tabulate(std::size_t label) = 0;
  // `out` has a padded width.
  virtual void log_predictive(std::size_t sample, double* out) const = 0;
  // A label's term of log P(Y | C, A), after sync().
  virtual double log_cells(std::size_t label) const = 0;
  // log P(Y | C).
  virtual LogEstimate log_marginal(Effort effort) = 0;

  Partition partition_;
  Monitor& monitor_;
  std::vector<double> log_label_prior_;
  std::vector<double> log_weights_;
  std::vector<bool> stale_;
  bool any_stale_ = true;
};

}  // namespace bayesbiclust::bbc
