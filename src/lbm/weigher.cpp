#include "lbm/weigher.h"

#include <algorithm>

namespace bayesbiclust::lbm {

Weigher::Weigher(const Model& model, Axis axis)
    : model_(model),
      axis_(axis),
      groups_(model.cells.size(other(axis)), kNoLabel),
      zeros_(std::max(kMostColumns, model.priors[other(axis)].most() * model.cells.n_stats())) {}

void Weigher::follow(const Labels& groups, std::size_t n_groups, Monitor& monitor) {
  n_groups_ = n_groups;
  if (groups == groups_) return;
  regroup(groups_, groups, monitor);
  groups_ = groups;
}

void Weigher::forget() { std::fill(groups_.begin(), groups_.end(), kNoLabel); }

void Weigher::score(const Tally& tally, double* scores) const {
  model_.family->score({tally.stats, n_groups_, tally.width}, zeros_.data(), zeros_.data(), true,
                       scores);
}

void Weigher::move(Tally& tally, std::size_t item, std::size_t from, std::size_t to) {
  if (from != kNoLabel) {
    add(tally, item, from, -1);
    --tally.sizes[from];
  }
  add(tally, item, to, 1);
  ++tally.sizes[to];
}

}  // namespace bayesbiclust::lbm
