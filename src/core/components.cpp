#include "core/components.h"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <algorithm>
#include <cmath>

#include "core/kernels.h"

namespace bayesbiclust {
namespace {

constexpr std::size_t kIterations = 6;
constexpr std::size_t kSpareComponents = 2;  // they speed up the convergence of the last wanted

using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::Map<RowMajor> view(Matrix& matrix) {
  return {matrix.row(0), static_cast<Eigen::Index>(matrix.rows()),
          static_cast<Eigen::Index>(matrix.cols())};
}

}  // namespace

Matrix leading_components(const GramProduct& product, std::size_t n_samples,
                          std::size_t n_components, Random& random) {
  const std::size_t width = padded_width(n_components + kSpareComponents);
  const auto rank = static_cast<Eigen::Index>(std::min(width, n_samples));
  Matrix basis(n_samples, width);
  Matrix image(n_samples, width);
  std::generate_n(image.row(0), n_samples * width, [&] { return random.uniform() - 0.5; });

  Eigen::MatrixXd orthonormal;
  for (std::size_t iteration = 0; iteration < kIterations; ++iteration) {
    const Eigen::HouseholderQR<Eigen::MatrixXd> qr(view(image).leftCols(rank));
    orthonormal = qr.householderQ() * Eigen::MatrixXd::Identity(qr.rows(), rank);
    view(basis).leftCols(rank) = orthonormal;
    image = product(basis);
  }

  const Eigen::MatrixXd projected = view(image).leftCols(rank);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen(orthonormal.transpose() * projected);
  Matrix scores(n_samples, std::min(n_components, n_samples));
  for (Eigen::Index c = 0; c < view(scores).cols(); ++c) {
    const Eigen::Index from = rank - 1 - c;  // eigenvalues come in rising order
    const double length = std::sqrt(std::max(eigen.eigenvalues()[from], 0.0));
    view(scores).col(c) = orthonormal * eigen.eigenvectors().col(from) * length;
  }
  return scores;
}

}  // namespace bayesbiclust
