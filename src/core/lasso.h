// Coordinate ascent on targets' v - v' gram v / 2, less a penalty on each entry of a short vector
// v.
#pragma once

#include <algorithm>
#include <cmath>

#include "core/lines.h"

namespace bayesbiclust {

// targets - gram values.
inline Vector gram_residuals(const Dense& gram, const Vector& targets, const Vector& values) {
  Array fitted = Array::Zero(targets.size());
  add_rows(values, gram, fitted);
  return targets - fitted.matrix();
}

// Sets each value to update(its position, its partial residual's cross-product), and keeps
// `residuals` up to date. Returns the largest squared change, times its entry of the diagonal.
template <typename Update>
double coordinate_pass(const Dense& gram, Vector& residuals, Vector& values, const Update& update) {
  double largest = 0;
  for (Size c = 0; c < values.size(); ++c) {
    const double next = update(c, residuals[c] + gram(c, c) * values[c]);
    const double change = next - values[c];
    if (change == 0) continue;
    residuals -= change * gram.row(c);
    values[c] = next;
    largest = std::max(largest, change * change * gram(c, c));
  }
  return largest;
}

// The penalty is rates' |v| + ridges' v^2 / 2. `residuals` are those of the starting `values`. It
// stops when no change of a pass, as coordinate_pass() measures it, reaches `settled`.
inline void solve_lasso(const Dense& gram, Vector residuals, const Vector& rates,
                        const Vector& ridges, double settled, Vector& values) {
  constexpr int kMostPasses = 50;
  const auto update = [&](Size c, double z) {
    const double size = std::abs(z) - rates[c];
    const double curvature = gram(c, c) + ridges[c];
    return size > 0 && curvature > 0 ? std::copysign(size, z) / curvature : 0;
  };
  for (int pass = 0; pass < kMostPasses; ++pass) {
    if (coordinate_pass(gram, residuals, values, update) < settled) break;
  }
}

}  // namespace bayesbiclust
