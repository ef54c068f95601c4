#include "core/rotation.h"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

namespace bayesbiclust {
namespace {

constexpr int kMostTurns = 60;
constexpr double kTiny = 1e-100;

// The orthogonal matrix nearest to `matrix`, or nothing if it is close to singular.
Dense polar_factor(const Dense& matrix) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen(cross(matrix, matrix));
  const Vector& values = eigen.eigenvalues();
  if (values.minCoeff() <= 1e-12 * values.maxCoeff()) return {};
  const Dense half = eigen.eigenvectors() * values.cwiseSqrt().cwiseInverse().asDiagonal();
  return product(product(matrix, half), eigen.eigenvectors().transpose());
}

void varimax(Factors& factors, Monitor& monitor) {
  const Size k = factors[kSamples].cols();
  Factors unit;
  for (const Axis axis : {kSamples, kFeatures}) unit[axis] = factors[axis].colwise().normalized();
  Dense rotation = Dense::Identity(k, k);
  for (int step = 0; step < kMostTurns; ++step) {
    monitor.check();
    Dense gradient = Dense::Zero(k, k);
    for (const Dense& side : unit) {
      // Times the number of rows, fourth powers add up to the kurtosis.
      gradient += static_cast<double>(side.rows()) *
                  cross(side, product(side, rotation).array().cube().matrix());
    }
    const Dense next = polar_factor(gradient);
    if (next.size() == 0) break;
    const double change = (next - rotation).cwiseAbs().maxCoeff();
    rotation = next;
    if (change < 1e-3) break;
  }
  for (Dense& side : factors) side = product(side, rotation);
}

// For adding c times column l to column k: the slope and a bound on the curvature, at (l, k), of
// rows x log(column k's smoothed sum of absolute deviations from its median).
struct Quadratic {
  double value;
  Dense slope;
  Dense curvature;
};

Quadratic sparsity_cost(Dense side) {
  for (Size k = 0; k < side.cols(); ++k) side.col(k).array() -= quantile(side.col(k), 0.5);
  const Dense squares = side.cwiseAbs2();
  const Eigen::RowVectorXd smoothing = 0.3 * side.cwiseAbs().colwise().mean().array() + kTiny;
  Dense weights = (squares.rowwise() + smoothing.cwiseAbs2()).array().rsqrt();
  const Eigen::RowVectorXd spreads = squares.cwiseProduct(weights).colwise().mean();
  weights.array().rowwise() /= spreads.array() + kTiny;
  return {static_cast<double>(side.rows()) * smoothing.array().log().sum(),
          cross(side, side.cwiseProduct(weights)), cross(squares, weights)};
}

// Returns the cost at the end.
double shear_to_sparse(Factors& factors, Monitor& monitor) {
  const Size k = factors[kSamples].cols();
  double cost = 0;
  for (int step = 0; step < kMostTurns; ++step) {
    monitor.check();
    const Vector balance =
        (factors[kFeatures].colwise().norm().array() / factors[kSamples].colwise().norm().array())
            .sqrt();
    factors[kSamples] *= balance.asDiagonal();
    factors[kFeatures] *= balance.cwiseInverse().asDiagonal();
    const Quadratic scores = sparsity_cost(factors[kSamples]);
    const Quadratic loadings = sparsity_cost(factors[kFeatures]);
    Dense shear = (loadings.slope.transpose() - scores.slope).array() /
                  ((scores.curvature + loadings.curvature.transpose()).array() + kTiny);
    shear.diagonal().setZero();
    // The pairs' steps are taken at once, so together they are kept well short of singular.
    const double size = shear.cwiseAbs().rowwise().sum().maxCoeff();
    const double largest = shear.cwiseAbs().maxCoeff();
    shear = Dense::Identity(k, k) + shear * std::min(1.0, 0.7 / (size + kTiny));
    factors[kSamples] = product(factors[kSamples], shear);
    factors[kFeatures] = product(factors[kFeatures], shear.inverse().transpose());
    cost = scores.value + loadings.value;
    if (largest < 1e-3) break;
  }
  return cost;
}

}  // namespace

void rotate_to_sparse(Factors& factors, Random& random, Monitor& monitor) {
  constexpr int kRestarts = 4;
  constexpr double kMostWorkToRestart = 2e5;
  const Size k = factors[kSamples].cols();
  if (k < 2) return;
  const Factors unrotated = factors;
  varimax(factors, monitor);
  double least = shear_to_sparse(factors, monitor);
  if (product_of(factors[kSamples].rows() + factors[kFeatures].rows(), k, k) > kMostWorkToRestart)
    return;
  for (int restart = 0; restart < kRestarts; ++restart) {
    Dense rotation(k, k);
    std::generate_n(rotation.data(), rotation.size(), [&] { return random.normal(); });
    rotation = polar_factor(rotation);
    if (rotation.size() == 0) continue;
    Factors tried{product(unrotated[kSamples], rotation), product(unrotated[kFeatures], rotation)};
    const double cost = shear_to_sparse(tried, monitor);
    if (cost < least - 1) {
      least = cost;
      factors = tried;
    }
  }
}

}  // namespace bayesbiclust
