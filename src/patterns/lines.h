// Blocks whose cells lie close to a line: cell (i, j) is offset[j] + slope[j] * profile[i], plus
// noise that is far smaller than the cells' spread elsewhere. Constant, shifted and scaled blocks
// are special cases.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "core/dense.h"

namespace bayesbiclust::patterns {

// One side of standardised data: a row for each of its items, over the other side's items.
struct Side {
  // `cells` have NaN where they are missing.
  explicit Side(const Dense& cells);

  Dense values;    // with 0 where a cell is missing
  Dense observed;  // 1 or 0; empty if no cell is missing
};

// The `points` are the items that have a place on the profile, and the `tracks` are those that
// follow it, each with its offset and slope.
struct Block {
  std::vector<Size> points;
  std::vector<Size> tracks;
  Vector profile;  // by point, with mean 0 and variance 1
  Vector offsets;  // by track
  Vector slopes;
  double variance = 1;
  double score = 0;  // the log odds against the background, less the cost of naming the members
};

struct Options {
  double least_variance;  // of a block's noise
  double most_variance;   // a climb starts with this, and has failed if it ends there
  double noise_df;        // the larger, the more alike are its members' variances
  double most_deviation;  // a cell is no more unlike the background than one this far out
  Size least_members;     // on each side
};

// How each item of one side would fit a block.
struct Fits {
  Eigen::ArrayXd log_ratios;  // of its cells' likelihood in the block to that in the background
  Eigen::ArrayXd squares;     // of its residuals
  Eigen::ArrayXd df;
  Eigen::ArrayXd offsets;  // tracks only
  Eigen::ArrayXd slopes;   // a point's is its place on the profile
};

// All tracks, from the block's points and profile.
Fits fit_tracks(const Side& points, const Block& block, const Options& options);

// All points, from the block's tracks, offsets and slopes.
Fits fit_points(const Side& tracks, const Block& block, const Options& options);

}  // namespace bayesbiclust::patterns
