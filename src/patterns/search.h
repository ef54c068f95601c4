// The search for coherent blocks: many short climbs that take turns between the two sides.
#pragma once

#include <cstdint>
#include <vector>

#include "patterns/lines.h"

namespace bayesbiclust::patterns {

struct Effort {
  Size n_seeds;
  Size n_kept;  // the most blocks that are grown to their full size
  std::uint64_t seed;
};

// Blocks with a positive score that hold under half of each side, from the best. None shares half
// of its cells with a better one.
std::vector<Block> find_coherent(const Side& points, const Side& tracks, const Options& options,
                                 const Effort& effort, const Workers& workers);

}  // namespace bayesbiclust::patterns
