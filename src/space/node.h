// A node of the tree: the splits that it offers, and how they compare with those of one mode.
#pragma once

#include <optional>
#include <vector>

#include "core/dense.h"
#include "core/random.h"
#include "space/gap.h"
#include "space/one_mode.h"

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

// How much work a node gets.
struct Effort {
  Size most_draws;     // of a test
  Size most_merged;    // the samples that Ward's method reads
  double least_depth;  // of a gap that is worth testing
};

// What it takes to rank a gap among those of data with one mode.
struct GapTest {
  OneMode null;
  Size n_samples;  // of a draw
  Size least_size;
  Size most_draws;
  double evidence;
};

struct Splits {
  std::vector<Size> sides;  // of the split by variance, or empty if the samples do not differ
  Gap own_gap;              // between those sides
  Gap best_gap;
  std::optional<GapTest> test;  // none if the best gap is beyond doubt, either way
};

Splits find_splits(const Samples& samples, const std::vector<Size>& rows, const Effort& effort,
                   const Workers& workers);

// The evidence of the best gap in data sets with one mode, from the least. They are drawn until it
// is clear how the test's own ranks.
std::vector<double> draw_gaps(const GapTest& test, Random& random, const Workers& workers);

// How much better the samples fall into clusters than data with one mode do, in standard deviations
// of the latter, and the number of draws behind that. There is none if the samples are too few.
struct Clustering {
  double score = 0;
  Size n_draws = 0;
};

Clustering test_clustering(const Samples& samples, const std::vector<Size>& rows, Size most_draws,
                           Random& random, const Workers& workers);

}  // namespace bayesbiclust::space
