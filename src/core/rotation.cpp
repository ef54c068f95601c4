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

// For adding c times column l to column k: the slope and a bound on the curvature, at (l, k), of
// rows x log(column k's smoothed sum of absolute deviations from its median).
struct Quadratic {
  double value;
  Dense slope;
  Dense curvature;
};

Quadratic sparsity_cost(const Dense& side, const Workers& workers) {
  const Size n = side.rows();
  const Size k = side.cols();
  Eigen::RowVectorXd medians(k);
  Eigen::RowVectorXd smoothing(k);
  Blocks(k, 1).run(workers, product_of(side.size(), 100), [&](Size, Size first, Size count) {
    for (Size c = first; c < first + count; ++c) {
      const Vector column = side.col(c);
      medians[c] = quantile(column, 0.5);
      smoothing[c] = 0.3 * (column.array() - medians[c]).abs().mean() + kTiny;
    }
  });
  // The slope beside the curvature, before each column is divided by its spread.
  const Dense sums =
      sum_blocks(n, workers, product_of(side.size(), 2 * k + 30), [&](Size first, Size count) {
        Dense centred(count, k);
        Dense weights(count, k);
        for (Size i = 0; i < count; ++i) {
          centred.row(i) = side.row(first + i) - medians;
          weights.row(i) =
              (centred.row(i).cwiseAbs2() + smoothing.cwiseAbs2()).cwiseSqrt().cwiseInverse();
        }
        return side_by_side(cross(centred, centred.cwiseProduct(weights)),
                            cross(centred.cwiseAbs2(), weights));
      });
  const Vector inverse_spreads =
      (sums.diagonal().array() / static_cast<double>(n) + kTiny).inverse();
  return {static_cast<double>(n) * smoothing.array().log().sum(),
          sums.leftCols(k) * inverse_spreads.asDiagonal(),
          sums.rightCols(k) * inverse_spreads.asDiagonal()};
}

// Returns the cost at the end.
double shear_to_sparse(Factors& factors, const Workers& workers) {
  const Size k = factors[kSamples].cols();
  double cost = 0;
  for (int step = 0; step < kMostTurns; ++step) {
    workers.monitor.check();
    const Vector balance = column_sums(factors[kFeatures].cwiseAbs2())
                               .cwiseQuotient(column_sums(factors[kSamples].cwiseAbs2()))
                               .cwiseSqrt()
                               .cwiseSqrt();
    scale_columns(balance, factors[kSamples]);
    scale_columns(balance.cwiseInverse(), factors[kFeatures]);
    const Quadratic scores = sparsity_cost(factors[kSamples], workers);
    const Quadratic loadings = sparsity_cost(factors[kFeatures], workers);
    Dense shear = (loadings.slope.transpose() - scores.slope).array() /
                  ((scores.curvature + loadings.curvature.transpose()).array() + kTiny);
    shear.diagonal().setZero();
    // The pairs' steps are taken at once, so together they are kept well short of singular.
    const double size = shear.cwiseAbs().rowwise().sum().maxCoeff();
    const double largest = shear.cwiseAbs().maxCoeff();
    shear = Dense::Identity(k, k) + shear * std::min(1.0, 0.7 / (size + kTiny));
    factors[kSamples] = product(factors[kSamples], shear, workers);
    factors[kFeatures] = product(factors[kFeatures], shear.inverse().transpose(), workers);
    cost = scores.value + loadings.value;
    if (largest < 1e-3) break;
  }
  return cost;
}

}  // namespace

Dense varimax_rotation(std::vector<Dense> sides, const Workers& workers) {
  const Size k = sides.front().cols();
  for (Dense& side : sides) side = side.colwise().normalized().eval();
  Dense rotation = Dense::Identity(k, k);
  for (int step = 0; step < kMostTurns; ++step) {
    workers.monitor.check();
    Dense gradient = Dense::Zero(k, k);
    for (const Dense& side : sides) {
      // Times the number of rows, fourth powers add up to the kurtosis.
      const auto part = [&](Size first, Size count) {
        const auto rows = side.middleRows(first, count);
        return cross(rows, product(rows, rotation).array().cube().matrix());
      };
      gradient += static_cast<double>(side.rows()) *
                  sum_blocks(side.rows(), workers, product_of(side.size(), 2 * k), part);
    }
    const Dense next = polar_factor(gradient);
    if (next.size() == 0) break;
    const double change = (next - rotation).cwiseAbs().maxCoeff();
    rotation = next;
    if (change < 1e-3) break;
  }
  return rotation;
}

void rotate_to_sparse(Factors& factors, Random& random, const Workers& workers) {
  constexpr int kRestarts = 4;
  constexpr double kMostWorkToRestart = 2e5;
  const Size k = factors[kSamples].cols();
  if (k < 2) return;
  const Factors unrotated = factors;
  const Dense turn = varimax_rotation({factors[kSamples], factors[kFeatures]}, workers);
  for (Dense& side : factors) side = product(side, turn);
  double least = shear_to_sparse(factors, workers);
  if (product_of(factors[kSamples].rows() + factors[kFeatures].rows(), k, k) > kMostWorkToRestart)
    return;
  for (int restart = 0; restart < kRestarts; ++restart) {
    Dense rotation(k, k);
    std::generate_n(rotation.data(), rotation.size(), [&] { return random.normal(); });
    rotation = polar_factor(rotation);
    if (rotation.size() == 0) continue;
    Factors tried{product(unrotated[kSamples], rotation), product(unrotated[kFeatures], rotation)};
    const double cost = shear_to_sparse(tried, workers);
    if (cost < least - 1) {
      least = cost;
      factors = tried;
    }
  }
}

}  // namespace bayesbiclust
