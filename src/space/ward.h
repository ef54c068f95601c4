// Ward's (1963) agglomeration, and the split in two that it proposes.
#pragma once

#include <vector>

#include "core/dense.h"
#include "core/partition.h"

namespace bayesbiclust::space {

// Two clusters, each named by one of its points, and the rise in the sum of squares.
struct Merge {
  Size kept;
  Size absorbed;
  double cost;
};

// All merges, from the cheapest. Each point stands for `weights` samples.
std::vector<Merge> agglomerate(const Dense& points, const Vector& weights, Monitor& monitor);

// The labels, from 0, that the merges give with `k` clusters left.
Labels cut_merges(const std::vector<Merge>& merges, Size k);

// Each point at the square root of its distance from the origin. This is halfway between the points
// themselves, where a few far ones decide, and their directions, where the middle is lost.
Dense drawn_in(const Dense& points);

// At most `most` rows, evenly spaced. A `shift` between 0 and 1 gives another such choice.
Dense spaced_rows(const Dense& points, Size most, double shift = 0);

// The sides, 0 or 1, of a split: a few clusters are settled by k-means, then merged into two. So
// the border follows them, and need not be a plane. Ward's cost is quadratic, so it reads only
// `most_merged` points.
std::vector<Size> propose_sides(const Dense& points, Size n_clusters, Size most_merged,
                                const Workers& workers);

}  // namespace bayesbiclust::space
