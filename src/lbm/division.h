// The members of some clusters, divided anew among a few parts in the side's trial tally.
#pragma once

#include <cstddef>

#include "core/random.h"
#include "lbm/side.h"

namespace bayesbiclust::lbm {

class Division {
 public:
  // Takes the members of `columns` in a random order. Each starts in the part of its column.
  void gather(const Side& side, const Labels& columns, Random& random);

  // The paper's sequential allocation: each item is drawn given those before it. Returns the log
  // probability of the parts. With no `random` they are kept as they are.
  double allocate(Side& side, std::size_t n_parts, Random* random);

  // Two parts at random.
  void halve(Side& side, Random& random);

  // After allocate() or halve(): moves items to their best parts until none moves, or a few times.
  void refine(Side& side);

  void apply(Side& side, const Labels& columns) const { side.assign(items_, parts_, columns); }
  void merge(Side& side, std::size_t column) const;

  // Whether the items are in more than one part.
  bool divides() const;

 private:
  Labels items_;
  Labels parts_;
  Tally* trial_ = nullptr;
};

}  // namespace bayesbiclust::lbm
