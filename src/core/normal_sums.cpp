#include "core/normal_sums.h"

#include <algorithm>
#include <utility>

namespace bayesbiclust {

NormalSums::NormalSums(NormalCells cells, Axis axis, const Factors& means, const Dense& doubts,
                       const Workers& workers)
    : cells_(std::move(cells)), axis_(axis) {
  const NumericData& data = cells_.data;
  Size n_whole = 0;
  for (Size item = 0; item < data.size(axis); ++item) {
    if (data.missing(axis, item).size == 0) ++n_whole;
  }
  // The products are made for all items, and cost about a tenth of their lines.
  if (10 * n_whole < data.size(axis)) return;
  const Factors terms = joined(means, {cells_.baseline, cells_.intercept});
  const Vector weights = axis == kSamples ? cells_.precisions : Vector::Ones(data.size(kSamples));
  const Dense weighted = weights.asDiagonal() * terms[other(axis)];
  gram_ = cross(weighted, terms[other(axis)], workers);
  const Dense targets = data.times(axis, weighted, workers);
  residuals_ = targets - product(terms[axis], gram_, workers);
  if (axis == kFeatures) {
    squares_ =
        data.sums_of_squares(axis) - terms[axis].cwiseProduct(targets + residuals_).rowwise().sum();
  }
  echoes_ = doubts.size() > 0 ? dot_rows(doubts, weights) : Vector::Zero(means[axis].cols());
}

NormalSums::Item::Item(const NormalSums& sums, Size item)
    : sums_(sums),
      weight_(sums.axis_ == kFeatures ? sums.cells_.precisions[item] : 1),
      squares_(sums.axis_ == kFeatures ? sums.squares_[item] : 0),
      residuals_(sums.residuals_.row(item)) {
  if (sums.axis_ == kSamples || !sums.cells_.refits_intercept) return;
  const Size last = residuals_.size() - 1;
  double& intercept = sums.cells_.intercept[item];
  const auto [unshrunk, variance] = estimate(last, intercept);
  const double next = unshrunk / (1 + sums.cells_.intercept_ridge * variance);
  shift(last, next - intercept);
  intercept = next;
}

std::array<double, 2> NormalSums::Item::estimate(Size factor, double value) const {
  const double variance = 1 / (weight_ * sums_.gram_(factor, factor) + kUninformed);
  return {value + weight_ * residuals_[factor] * variance, variance};
}

// The factors come in order, so the earlier ones' residuals are not read again.
void NormalSums::Item::shift(Size factor, double change) {
  const Size size = residuals_.size();
  squares_ += change * (change * sums_.gram_(factor, factor) - 2 * residuals_[factor]);
  const Size from = factor + 1 < size ? factor + 1 : 0;
  const double multiple = -change;
  available_kernels().front().add_multiples(
      &multiple, {&sums_.gram_(factor, from), 0, 1, static_cast<std::size_t>(size - from)},
      &residuals_[from]);
}

double NormalSums::Item::dispersion_ratio() const {
  return ratio_of_dispersion(weight_ * std::max(squares_, 0.0),
                             static_cast<double>(sums_.cells_.data.size(kSamples)));
}

}  // namespace bayesbiclust
