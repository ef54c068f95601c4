#include "core/low_rank.h"

#include <cmath>

#include "core/eigenpairs.h"

namespace bayesbiclust {

Vector residual_squares(const NumericData& data, const Factors& known, Axis axis,
                        const Workers& workers) {
  const Dense& by = known[other(axis)];
  const Dense terms =
      product(known[axis], cross(by, by, workers), workers) - 2 * data.times(axis, by, workers);
  return (data.sums_of_squares(axis) + terms.cwiseProduct(known[axis]).rowwise().sum()).cwiseMax(0);
}

void TruncatedSvd::iterate(const NumericData& data, const Factors& known, Size width,
                           Random& random, const Workers& workers) {
  constexpr double kCloseEnough = 0.02;
  const auto times = [&](const Dense& vectors) {
    return residual_times(data, known, kSamples,
                          residual_times(data, known, kFeatures, vectors, workers), workers);
  };
  const Size n_products = left_.cols() < width ? 3 : 2;
  const Spectrum found = leading_eigenpairs(
      {times, left_.rows()}, {width, width, n_products, kCloseEnough}, left_, random);
  values_ = found.values.head(width).cwiseMax(0).cwiseSqrt();
  left_ = found.vectors;
  right_ = residual_times(data, known, kFeatures, left_, workers);
}

Factors TruncatedSvd::factors(Size rank) const {
  const Vector roots = values_.head(rank).cwiseSqrt();
  return {left_.leftCols(rank) * roots.asDiagonal(),
          right_.leftCols(rank) * roots.cwiseInverse().asDiagonal()};
}

double noise_edge(Size n_samples, Size n_features) {
  const double a = std::sqrt(n_samples);
  const double b = std::sqrt(n_features);
  return a + b + std::cbrt(1 / a + 1 / b);
}

}  // namespace bayesbiclust
