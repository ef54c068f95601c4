// A node of the tree: the splits that it offers, and how they compare with those of one mode.
#pragma once

#include <vector>

#include "core/dense.h"
#include "core/random.h"
#include "space/gap.h"

namespace bayesbiclust::space {

struct Samples {
  ByColumn scores;
  ByColumn points;             // the scores in the form in which distances are taken
  Rounding rounding;           // in the components
  ByColumn features;           // for a narrow table, its columns; otherwise none
  std::vector<bool> is_level;  // of those columns
  Size least_size;             // of a side of a gap
  Size gap_axes;               // the most principal axes in which a gap is looked for
};

struct Node {
  std::vector<Size> sides;  // of the split by variance, or empty if the samples do not differ
  Gap own_gap;              // between those sides
  Gap best_gap;
  // How much better the samples fall into clusters than data with one mode do, in standard
  // deviations of the latter, and the number of draws behind that. There is none if the node's own
  // gap settles the matter, or its samples are too few.
  double clustering = 0;
  Size n_draws = 0;
  // The evidence of the best gap in each draw. There is none if the node's best is beyond doubt,
  // either way.
  std::vector<double> chance_gaps;
};

// No test draws more than `most_draws` data sets.
Node examine(const Samples& samples, const std::vector<Size>& rows, Size most_draws, Random& random,
             const Workers& workers);

}  // namespace bayesbiclust::space
