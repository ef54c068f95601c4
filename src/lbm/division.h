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
  // probability of the parts.
  double allocate(Side& side, std::size_t n_parts, Random& random);

  // Whether allocate() would give the gathered parts a log probability above `least`.
  bool is_likelier(Side& side, std::size_t n_parts, double least);

  // Two parts at random.
  void halve(Side& side, Random& random);

  // After allocate() or halve(): moves items to their best parts until none moves, or a few times.
  void refine(Side& side);

  // Two parts take their columns in the order that moves the fewer items.
  void apply(Side& side, const Labels& columns) const;
  void merge(Side& side, std::size_t column) const;

  // Whether the items are in more than one part.
  bool divides() const;

  // For two parts: whether they are the gathered ones, in either order.
  bool is_unchanged() const;

 private:
  // With no `random`, the `parts` are kept. Gives up once the log probability is below `least`.
  double deal(Side& side, std::size_t n_parts, Labels& parts, Random* random, double least);

  Labels items_;
  Labels gathered_;
  Labels parts_;
  Tally* trial_ = nullptr;
};

}  // namespace bayesbiclust::lbm
