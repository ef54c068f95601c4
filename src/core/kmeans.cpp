#include "core/kmeans.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <vector>

namespace bayesbiclust {
namespace {

constexpr std::size_t kRuns = 4;
constexpr std::size_t kMaxIterations = 15;
constexpr double kNoCentre = std::numeric_limits<double>::infinity();

class Run {
 public:
  Run(const Matrix& points, std::size_t k, Monitor& monitor)
      : points_(points),
        monitor_(monitor),
        centres_(k, points.cols()),
        labels_(points.rows()),
        distances_(points.rows(), kNoCentre) {}

  void seed(Random& random) {
    for (std::size_t c = 0; c < centres_.rows(); ++c) {
      const std::size_t chosen =
          c == 0 ? random.below(points_.rows())
                 : random.categorical(distances_.data(), distances_.size(), spread());
      std::copy_n(points_.row(chosen), points_.cols(), centres_.row(c));
      attract(c);
    }
  }

  // One step of Lloyd's algorithm. Returns whether a label changed.
  bool step() {
    Matrix sums(centres_.rows(), centres_.cols());
    std::vector<double> sizes(centres_.rows());
    for (std::size_t i = 0; i < points_.rows(); ++i) {
      ++sizes[labels_[i]];
      for (std::size_t d = 0; d < points_.cols(); ++d) sums(labels_[i], d) += points_(i, d);
    }
    const Labels before = labels_;
    std::fill(distances_.begin(), distances_.end(), kNoCentre);
    for (std::size_t c = 0; c < centres_.rows(); ++c) {
      if (sizes[c] == 0) continue;
      for (std::size_t d = 0; d < points_.cols(); ++d) centres_(c, d) = sums(c, d) / sizes[c];
      attract(c);
    }
    return labels_ != before;
  }

  double spread() const { return std::accumulate(distances_.begin(), distances_.end(), 0.0); }
  const Labels& labels() const { return labels_; }

 private:
  // Gives a centre the points that have none nearer.
  void attract(std::size_t centre) {
    monitor_.check();
    for (std::size_t i = 0; i < points_.rows(); ++i) {
      double distance = 0;
      for (std::size_t d = 0; d < points_.cols(); ++d) {
        const double gap = points_(i, d) - centres_(centre, d);
        distance += gap * gap;
      }
      if (distance < distances_[i]) {
        distances_[i] = distance;
        labels_[i] = centre;
      }
    }
  }

  const Matrix& points_;
  Monitor& monitor_;
  Matrix centres_;
  Labels labels_;
  std::vector<double> distances_;  // squared, to the nearest centre
};

}  // namespace

Labels kmeans(const Matrix& points, std::size_t k, Random& random, Monitor& monitor) {
  Labels best(points.rows());
  double least = kNoCentre;
  for (std::size_t r = 0; r < kRuns; ++r) {
    Run run(points, k, monitor);
    run.seed(random);
    for (std::size_t iteration = 0; iteration < kMaxIterations; ++iteration) {
      if (!run.step()) break;
    }
    if (run.spread() < least) {
      least = run.spread();
      best = run.labels();
    }
  }
  return best;
}

}  // namespace bayesbiclust
