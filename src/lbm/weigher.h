// How well one side's items fit its clusters, given the other side's partition into groups.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "core/matrix.h"
#include "core/monitor.h"
#include "core/partition.h"
#include "lbm/model.h"

namespace bayesbiclust::lbm {

// The blocks of some clusters, laid out as a BlockTable. Only the first `width` are in use.
struct Tally {
  Tally(std::size_t n_rows, std::size_t n_columns)
      : stats(n_rows, padded_width(n_columns)), sizes(stats.cols()), scores(stats.cols()) {}

  Matrix stats;
  std::vector<std::size_t> sizes;
  std::vector<double> scores;  // a weigher's cache
  std::size_t width = 0;
};

class Weigher {
 public:
  Weigher(const Model& model, Axis axis);
  Weigher(const Weigher&) = delete;
  Weigher& operator=(const Weigher&) = delete;
  virtual ~Weigher() = default;

  // Catches up with the other side's labels, at the cost of those that have changed.
  void follow(const Labels& groups, std::size_t n_groups, Monitor& monitor);

  // Makes the next follow() start afresh, free of rounding errors.
  virtual void forget();

  std::size_t n_rows() const { return n_groups_ * model_.cells.n_stats(); }

  // The log marginal likelihood of each cluster. `scores` has the padded width.
  void score(const Tally& tally, double* scores) const;

  // Adds the item's cells to a cluster's, or with a sign of -1 takes them away.
  virtual void add(Tally& tally, std::size_t item, std::size_t cluster, double sign) const = 0;

  // Call this before weigh() if the tally has changed by other means than move(), or if
  // another tally was weighed last.
  virtual void prepare(Tally& tally) = 0;

  // Weights in proportion to `priors` times the probability of the item's cells in each cluster,
  // with the item taken out of `own`, which may be kNoLabel. Returns their sum.
  // Both arrays have the padded width, and all of `priors` is finite.
  virtual double weigh(Tally& tally, std::size_t item, std::size_t own, const double* priors,
                       double* weights) = 0;

  // For the item that was weighed last.
  virtual void move(Tally& tally, std::size_t item, std::size_t from, std::size_t to);

 protected:
  // `before` are the groups at the last call, or kNoLabel.
  virtual void regroup(const Labels& before, const Labels& after, Monitor& monitor) = 0;

  const Model& model() const { return model_; }
  Axis axis() const { return axis_; }
  std::size_t n_groups() const { return n_groups_; }

 private:
  const Model& model_;
  Axis axis_;
  Labels groups_;
  std::size_t n_groups_ = 0;
  std::vector<double> zeros_;
};

// For any data: each item keeps its statistics by group, and blocks are scored by the family.
std::unique_ptr<Weigher> profile_weigher(const Model& model, Axis axis);

// For items with a few cells, all of them observed levels: the probability is a short product, and
// needs no logarithm. Null for other data.
std::unique_ptr<Weigher> product_weigher(const Model& model, Axis axis);

}  // namespace bayesbiclust::lbm
