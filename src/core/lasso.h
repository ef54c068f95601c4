// Coordinate ascent on targets' v - v' gram v / 2, less a penalty on each of the few entries of v.
#pragma once

#include <algorithm>
#include <cmath>

#include "core/lines.h"

namespace bayesbiclust {

// residuals = targets - gram values.
inline void find_residuals(const Dense& gram, const Eigen::Ref<const Vector>& targets,
                           const Vector& values, Vector& residuals) {
  residuals = -targets;
  add_rows(values, gram, residuals);
  residuals = -residuals;
}

// Sets each value to update(its position, its partial residual's cross-product), and keeps
// `residuals` up to date. Returns the largest squared change, times its entry of the diagonal. It
// reads no row of `gram` whose value stays 0.
template <typename Gram, typename Update>
double coordinate_pass(Gram& gram, Vector& residuals, Vector& values, const Update& update) {
  double largest = 0;
  for (Size c = 0; c < values.size(); ++c) {
    const double next =
        update(c, values[c] == 0 ? residuals[c] : residuals[c] + gram(c, c) * values[c]);
    const double change = next - values[c];
    if (change == 0) continue;
    residuals -= change * gram.row(c);
    values[c] = next;
    largest = std::max(largest, change * change * gram(c, c));
  }
  return largest;
}

// The penalty is rates' |v| + ridges' v^2 / 2, and `residuals` are kept up to date with the
// `values`. It stops when no change of a pass, as coordinate_pass() measures it, reaches `settled`.
template <typename Gram, typename Weights>
void solve_lasso(Gram& gram, const Weights& rates, const Weights& ridges, double settled,
                 Vector& residuals, Vector& values) {
  constexpr int kMostPasses = 50;
  const auto update = [&](Size c, double z) {
    const double size = std::abs(z) - rates[c];
    if (size <= 0) return 0.0;
    const double curvature = gram(c, c) + ridges[c];
    return curvature > 0 ? std::copysign(size, z) / curvature : 0;
  };
  for (int pass = 0; pass < kMostPasses; ++pass) {
    if (coordinate_pass(gram, residuals, values, update) < settled) break;
  }
}

}  // namespace bayesbiclust
