// One side's clusters, given the other side's partition.
//
// An occupied cluster has a column of the tally, and the columns between them may be free. The
// K - m empty clusters are alike, so they need none.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "lbm/weigher.h"

namespace bayesbiclust::lbm {

class Side {
 public:
  Side(const Model& model, Axis axis, Monitor& monitor);

  const LabelPrior& prior() const { return prior_; }
  const Labels& labels() const { return labels_; }
  std::size_t number() const { return number_; }
  std::size_t n_occupied() const { return occupied_.size(); }
  const Labels& occupied() const { return occupied_; }
  std::size_t size(std::size_t column) const { return tally_.sizes[column]; }
  // With the occupied clusters numbered from 0.
  Clusters clusters() const;
  // The first free column after `column`, or after kNoLabel the very first.
  std::size_t next_free(std::size_t column) const;

  // At least n_occupied().
  void set_number(std::size_t number) { number_ = number; }

  // Sets the labels. The tally is then out of date until count() or copy_blocks().
  void reset(const Clusters& clusters);
  void count(const Side& groups);
  void copy_blocks(const Side& groups);

  // A Gibbs update of each item in turn. With no `random`, each goes to its best cluster. Returns
  // the number that moved.
  std::size_t update_items(Random* random);

  // Moves each item to columns[its part].
  void assign(const Labels& items, const Labels& parts, const Labels& columns);

  double log_prior() const;
  double log_likelihood() const;

  // The log posterior's terms for some clusters: as they are, and merged into one.
  double score(const Labels& columns);
  double merged_score(const Labels& columns);

  // For trying out clusters of this side's items.
  Weigher& weigher() { return *weigher_; }
  Tally& empty_trial(std::size_t width);
  double trial_score();
  Monitor& monitor() const { return monitor_; }

 private:
  std::size_t extent() const { return occupied_.back() + 1; }
  void survey();
  void clear_column(std::size_t column);
  void add_to_trial(std::size_t column, std::size_t part);

  const LabelPrior& prior_;
  std::size_t n_stats_;
  Monitor& monitor_;
  std::unique_ptr<Weigher> weigher_;
  Tally tally_;
  Tally trial_;
  Labels labels_;
  Labels occupied_;
  std::size_t number_ = 1;
};

// Both sides. Only the one that was faced last has its blocks up to date.
class Board {
 public:
  Board(const Model& model, const State& state, Monitor& monitor);

  void reset(const State& state);
  Side& face(Axis axis);
  const Side& side(Axis axis) const { return sides_[axis]; }
  State state() const { return {sides_[kSamples].clusters(), sides_[kFeatures].clusters()}; }

  // The paper's equation 4, less the terms that depend on the data alone.
  double log_posterior() const;

 private:
  std::array<Side, 2> sides_;
  Axis faced_ = kSamples;
};

}  // namespace bayesbiclust::lbm
