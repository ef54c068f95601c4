// The search for a direction in which the samples leave a gap, however little variance it holds.
#pragma once

#include <optional>
#include <vector>

#include "core/best_cut.h"
#include "core/dense.h"

namespace bayesbiclust::space {

struct Gap {
  // The log likelihood ratio of a valley between the sides, against a density that stays as high as
  // on the lower side. One mode forbids a valley, whatever its skew and tails.
  double evidence = 0;
  double depth = 0;  // 1 less the valley's density over that side's
  std::vector<Size> sides;
};

// A gap that is no wider than the steps between a feature's values is only such a step.
struct Rounding {
  Dense covariance;  // that the steps between levels amount to
  Dense steps;       // a row for each rounded column of a narrow table: how one step moves a sample
};

class GapSearch {
 public:
  // The columns of `points` are uncorrelated, with a mean of 0 and a variance of 1. No side has
  // fewer than `least_size` samples. `points` and `rounding` must outlive this.
  GapSearch(const Dense& points, const Rounding& rounding, Size least_size, Monitor& monitor);

  // Along the discriminant of the `sides`, with the cut where it is best.
  Gap between(const std::vector<Size>& sides) const;

  // The best that alternating between a cut and its discriminant finds, from each axis.
  Gap best(std::size_t threads = 1) const;

  // The rough number of operations in best(), for so many samples and axes.
  static double work(Size n, Size q) { return product_of(n, q, 100 + 10 * q); }

 private:
  // Two sides, by the samples of the smaller one.
  struct Sides {
    std::vector<int> members;
    bool is_upper = false;
  };

  struct Trial {
    double evidence = 0;
    double depth = 0;
    std::optional<Sides> sides;
  };

  Trial best_from(Size axis) const;
  Trial across(const Sides& sides) const;

  // `places` are the samples' along the unit vector `direction`.
  Trial along(const Vector& direction, Vector places) const;

  Gap as_gap(const Trial& trial) const;

  const Dense& points_;
  Dense turned_;  // axes x samples
  const Rounding& rounding_;
  Monitor& monitor_;
  CutSearch cuts_;
  Vector leverages_;
  Vector stretches_;  // what leaving a sample out does to its place
};

}  // namespace bayesbiclust::space
