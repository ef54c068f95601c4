// Greedy steps towards the mode of the collapsed posterior.
#pragma once

#include <cstddef>

#include "core/random.h"
#include "lbm/side.h"

namespace bayesbiclust::lbm {

// Merges and splits clusters until from `least` to `most` are occupied, and within that range
// where it raises the posterior. K becomes the smallest that holds them.
void reshape(Side& side, std::size_t least, std::size_t most, Random& random);

// Repeats reshape() and moves of single items, on both sides, until they gain nothing.
void climb(Board& board, Random& random);

}  // namespace bayesbiclust::lbm
