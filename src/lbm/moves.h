// The sampler's moves on one side (Wyse and Friel 2012, section 3.1).
#pragma once

#include <array>
#include <cstddef>
#include <limits>

#include "core/random.h"
#include "lbm/division.h"
#include "lbm/side.h"

namespace bayesbiclust::lbm {

// Which moves a sweep makes. Each leaves the posterior as it is.
struct MoveSet {
  bool gibbs = true;
  bool reallocate = true;
  bool split_combine = true;
  bool number = true;
  // A reallocation of more items than this is tried in only some of the sweeps.
  std::size_t most_always_dealt = std::numeric_limits<std::size_t>::max();
};

enum Proposal : std::size_t { kReallocate, kSplit, kCombine };

struct Acceptance {
  std::array<double, 3> tried{};
  std::array<double, 3> accepted{};
};

class Mover {
 public:
  void sweep(Side& side, const MoveSet& moves, Random& random);

  Acceptance acceptance;

 private:
  void pick(const Side& side, std::size_t n, Random& random);
  void reallocate(Side& side, std::size_t most_always_dealt, Random& random);
  void split(Side& side, Random& random);
  void combine(Side& side, Random& random);
  bool record(Proposal proposal, bool accepted);

  Labels columns_;
  Labels order_;
  Division division_;
};

}  // namespace bayesbiclust::lbm
