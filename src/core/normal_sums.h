// The calibration's regressions for normal cells. An item without missing cells enters them only by
// its products with the other side's factors, and one product of matrices gives those for all.
#pragma once

#include <array>

#include "core/low_rank.h"

namespace bayesbiclust {

constexpr double kUninformed = 1e-12;  // the precision of an estimate that no cell bears on

// What a feature's dispersion should be multiplied by, given its weighted sum of squared residuals.
// Ten cells' worth of the present value keep a feature with few cells from a variance of 0.
inline double ratio_of_dispersion(double squares, double n_observed) {
  return (squares + 10) / (n_observed + 9);
}

// A cell's mean is baseline_i intercept_j + scores_i . loadings_j.
struct NormalCells {
  const NumericData& data;
  Vector baseline;
  Vector precisions;  // by feature
  Vector& intercept;
  bool refits_intercept;
  double intercept_ridge = 0;
};

class NormalSums {
 public:
  // For the items of `axis`. `doubts` are factors x the other side's items, or empty.
  NormalSums(NormalCells cells, Axis axis, const Factors& means, const Dense& doubts,
             const Workers& workers);

  bool has(Size item) const {
    return residuals_.size() > 0 && cells_.data.missing(axis_, item).size == 0;
  }

  // Does for one item what a Line does, with a factor's number in place of its regressor. A
  // feature's intercept is refitted first.
  class Item {
   public:
    Item(const NormalSums& sums, Size item);

    // The weighted sums of the doubts.
    Vector echoes() const { return weight_ * sums_.echoes_; }
    std::array<double, 2> estimate(Size factor, double value) const;
    void shift(Size factor, double change);
    double dispersion_ratio() const;

   private:
    const NormalSums& sums_;
    double weight_;
    double squares_;    // of a feature's residuals
    Vector residuals_;  // their products with the regressors
  };

 private:
  NormalCells cells_;
  Axis axis_;
  Dense gram_;       // of the other side's factors, and then of the baseline or the intercept
  Dense residuals_;  // items x regressors
  Vector squares_;
  Vector echoes_;
};

}  // namespace bayesbiclust
