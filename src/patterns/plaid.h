// Blocks that add up: the plaid model of Lazzeroni and Owen (2002), with one height for each block.
// A cell is the sum of the heights of the blocks that hold it. The first block is the background,
// and holds every cell.
#pragma once

#include <array>

#include "core/axis.h"
#include "core/dense.h"
#include "core/random.h"

namespace bayesbiclust::patterns {

// An item may stand for several that are alike, and its weight is their number.
struct Table {
  Table(const Dense& values, std::array<Vector, 2> item_weights);

  std::array<Dense, 2> cells;  // a side's items x the other side's
  std::array<Vector, 2> weights;
  double squares;  // the cells' weighted sum of squares
};

struct Plaid {
  std::array<Dense, 2> members;  // items x blocks, 0 or 1
  Vector heights;
};

struct PlaidOptions {
  double noise;  // the variance of a cell of weight 1
  Size most_blocks;
  double work;  // the multiplications that the search may spend on trials
};

// Each item of a side joins or leaves one or two blocks at a time, while its squares fall. Returns
// whether any moved.
bool move_members(const Table& table, Axis axis, Plaid& plaid);

// The shortest description of the table that is found from the `start`. A trial takes a few blocks
// out or changes them, and repairs the damage.
Plaid search_plaid(const Table& table, Plaid start, const PlaidOptions& options, Random& random,
                   Monitor& monitor);

}  // namespace bayesbiclust::patterns
