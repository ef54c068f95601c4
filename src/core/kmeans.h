// k-means by Lloyd's algorithm, from k-means++ centres (Arthur and Vassilvitskii 2007).
#pragma once

#include <vector>

#include "core/dense.h"
#include "core/partition.h"
#include "core/random.h"

namespace bayesbiclust {

// Points and centres of the last two kinds have a length of 1 or 0. An axis is a direction and its
// opposite.
enum class Geometry { kPlaces, kDirections, kAxes };

class KMeans {
 public:
  // `points` are the rows, and must outlive this.
  KMeans(const Dense& points, Geometry geometry, Monitor& monitor, std::size_t threads = 1)
      : points_(points), geometry_(geometry), monitor_(monitor), threads_(threads) {}

  // The mean of each of the `k` clusters. One without a point keeps its row of `before`.
  Dense centres_of(const Labels& labels, const Dense& before) const;

  // The `known` centres, and further ones among the points until there are `k`.
  Dense seeded(const Dense& known, Size k, Random& random) const;

  // Takes turns between the centres and the labels, which it returns.
  Labels settle(Dense& centres, int most_rounds) const;

  // The sum of the points' squared distances from their nearest centre.
  double spread(const Dense& centres) const { return distances(centres).sum(); }

 private:
  Vector distances(const Dense& centres) const;
  Labels nearest(const Dense& centres) const;

  // Turns the means of the clusters `before` into those of the clusters `after`.
  void move_points(const Labels& before, const Labels& after, Dense& centres) const;

  const Dense& points_;
  Geometry geometry_;
  Monitor& monitor_;
  std::size_t threads_;
};

// Labels below `k` for the rows of `points`: the tightest of a few runs. Some may go unused.
Labels kmeans(const Matrix& points, std::size_t k, Random& random, Monitor& monitor);

}  // namespace bayesbiclust
