#include "core/kmeans.h"

#include <algorithm>
#include <cstddef>
#include <limits>
#include <utility>

namespace bayesbiclust {

Vector KMeans::distances(const Dense& centres) const {
  monitor_.check();
  Dense products = product(points_, centres.transpose());
  if (geometry_ == Geometry::kAxes) products = products.cwiseAbs();
  products.rowwise() -= centres.rowwise().squaredNorm().transpose() / 2;
  return (points_.rowwise().squaredNorm() - 2 * products.rowwise().maxCoeff()).cwiseMax(0);
}

Labels KMeans::nearest(const Dense& centres) const {
  constexpr Size kAtOnce = 240;  // keeps the products in the cache
  const Dense turned = centres.transpose();
  const Vector halves = centres.rowwise().squaredNorm() / 2;
  Labels labels(static_cast<std::size_t>(points_.rows()));
  const double work = product_of(points_.size(), centres.rows());
  Blocks(points_.rows(), kAtOnce).run({threads_, monitor_}, work, [&](Size, Size from, Size n) {
    for (Size first = from; first < from + n; first += kAtOnce) {
      Dense table = product(points_.middleRows(first, std::min(kAtOnce, from + n - first)), turned);
      if (geometry_ == Geometry::kAxes) table = table.cwiseAbs();
      for (Size i = 0; i < table.rows(); ++i) {
        Size best = 0;
        double highest = table(i, 0) - halves[0];
        for (Size c = 1; c < table.cols(); ++c) {
          const double closeness = table(i, c) - halves[c];
          best += static_cast<Size>(closeness > highest) * (c - best);
          highest = std::max(highest, closeness);
        }
        labels[static_cast<std::size_t>(first + i)] = static_cast<std::size_t>(best);
      }
    }
  });
  return labels;
}

Dense KMeans::centres_of(const Labels& labels, const Dense& before) const {
  Dense centres = Dense::Zero(before.rows(), points_.cols());
  Vector sizes = Vector::Zero(before.rows());
  Size i = 0;
  for (const std::size_t label : labels) {
    const auto c = static_cast<Size>(label);
    const auto point = points_.row(i++);
    const bool is_opposite = geometry_ == Geometry::kAxes && point.dot(before.row(c)) < 0;
    centres.row(c) += (is_opposite ? -1.0 : 1.0) * point;
    ++sizes[c];
  }
  for (Size c = 0; c < centres.rows(); ++c) {
    centres.row(c) = sizes[c] > 0 ? Vector(centres.row(c) / sizes[c]) : Vector(before.row(c));
    if (geometry_ != Geometry::kPlaces) centres.row(c).normalize();
  }
  return centres;
}

Dense KMeans::seeded(const Dense& known, Size k, Random& random) const {
  Dense centres(k, points_.cols());
  centres.topRows(known.rows()) = known;
  const auto n = static_cast<std::size_t>(points_.rows());
  Vector weights = known.rows() > 0 ? distances(known) : Vector::Ones(points_.rows());
  for (Size c = known.rows(); c < k; ++c) {
    const double total = weights.sum();
    const std::size_t chosen =
        total > 0 ? random.categorical(weights.data(), n, total) : random.below(n);
    centres.row(c) = points_.row(static_cast<Size>(chosen));
    const Vector own = distances(centres.row(c));
    weights = c == 0 ? own : Vector(weights.cwiseMin(own));
  }
  return centres;
}

Labels KMeans::settle(Dense& centres, int most_rounds) const {
  Labels labels = nearest(centres);
  Labels before;
  for (int round = 0; round < most_rounds && labels != before; ++round) {
    if (round > 0 && geometry_ == Geometry::kPlaces) {
      move_points(before, labels, centres);
    } else {
      centres = centres_of(labels, centres);
    }
    before = std::exchange(labels, nearest(centres));
  }
  return labels;
}

void KMeans::move_points(const Labels& before, const Labels& after, Dense& centres) const {
  Dense shifts = Dense::Zero(centres.rows(), centres.cols());
  Vector sizes = Vector::Zero(centres.rows());
  for (std::size_t i = 0; i < after.size(); ++i) {
    const auto from = static_cast<Size>(before[i]);
    const auto to = static_cast<Size>(after[i]);
    ++sizes[to];
    if (from == to) continue;
    const auto point = points_.row(static_cast<Size>(i));
    shifts.row(from) -= point - centres.row(from);
    shifts.row(to) += point - centres.row(to);
  }
  for (Size c = 0; c < centres.rows(); ++c) {
    if (sizes[c] > 0) centres.row(c) += shifts.row(c) / sizes[c];
  }
}

Labels kmeans(const Matrix& points, std::size_t k, Random& random, Monitor& monitor) {
  constexpr int kRuns = 4;
  constexpr int kMostLloydRounds = 15;
  // Distances come from products, which would lose them beside a far mean.
  Dense centred = Eigen::Map<const Dense>(points.row(0), static_cast<Size>(points.rows()),
                                          static_cast<Size>(points.cols()));
  centred.rowwise() -= centred.colwise().mean().eval();
  const KMeans search(centred, Geometry::kPlaces, monitor);
  Labels best(points.rows());
  double least = std::numeric_limits<double>::infinity();
  for (int run = 0; run < kRuns; ++run) {
    Dense centres = search.seeded(Dense(0, centred.cols()), static_cast<Size>(k), random);
    Labels labels = search.settle(centres, kMostLloydRounds);
    const double spread = search.spread(centres);
    if (spread < least) {
      least = spread;
      best = std::move(labels);
    }
  }
  return best;
}

}  // namespace bayesbiclust
