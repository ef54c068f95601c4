#include "core/low_rank.h"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <cmath>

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
  Dense fresh(left_.rows(), width - left_.cols());
  std::generate_n(fresh.data(), fresh.size(), [&] { return random.normal(); });
  left_ = side_by_side(left_, fresh);
  right_ = residual_times(data, known, kFeatures, left_, workers);
  for (int step = fresh.size() > 0 ? 0 : 1; step < 2; ++step) {
    const Eigen::HouseholderQR<Eigen::MatrixXd> qr(
        residual_times(data, known, kSamples, right_, workers));
    left_ = Eigen::MatrixXd(qr.householderQ() * Eigen::MatrixXd::Identity(qr.rows(), width));
    right_ = residual_times(data, known, kFeatures, left_, workers);
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen(cross(right_, right_, workers));
  const Dense rotation = eigen.eigenvectors().rowwise().reverse();
  values_ = eigen.eigenvalues().reverse().cwiseMax(0).cwiseSqrt();
  left_ = product(left_, rotation, workers);
  right_ = product(right_, rotation, workers);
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
