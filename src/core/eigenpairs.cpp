#include "core/eigenpairs.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "core/lines.h"

namespace bayesbiclust {

namespace {

// A vector with under this share of its length outside the basis adds nothing to it.
constexpr double kSpanned = 1e-8;
// After more cancellation than this, what is left is not orthogonal to working precision.
constexpr double kLeastLeft = 0.1;
// A residual below this share of the largest value is rounding.
constexpr double kRounding = 1e-10;
// The random vectors that stand for all those outside the basis.
constexpr Size kProbes = 16;

class Krylov {
 public:
  Krylov(const SymmetricMatrix& matrix, Size capacity, Random& random)
      : matrix_(matrix),
        random_(random),
        basis_(matrix.size, capacity),
        projected_(Dense::Zero(capacity, capacity)) {}

  Size used() const { return used_; }
  Size room() const { return basis_.cols() - used_; }

  // Adds the block to the basis. Returns the part of its image that lies outside.
  Dense add(const Dense& block) {
    const Size width = std::min(block.cols(), room());
    basis_.middleCols(used_, width) = orthonormalised(block.leftCols(width));
    const Dense image = image_of(basis_.middleCols(used_, width));
    used_ += width;
    const Dense inside = weights_of(image);
    projected_.block(used_ - width, 0, width, used_) = inside.transpose();
    squares_ += image.squaredNorm();
    return image - combined(inside);
  }

  Spectrum ritz_pairs() const { return spectrum_of(projected_.topLeftCorner(used_, used_)); }

  Dense combined(const Dense& weights) const {
    const auto basis = basis_.leftCols(used_);
    return matrix_.workers != nullptr ? product(basis, weights, *matrix_.workers)
                                      : product(basis, weights);
  }

  double sum_of_squares(Size rank) {
    const Size n_probes = std::min(kProbes, rank - used_);
    if (n_probes == 0) return squares_;
    const Dense images = image_of(orthonormalised(Dense::Zero(matrix_.size, n_probes)));
    return squares_ + images.colwise().squaredNorm().mean() * static_cast<double>(rank - used_);
  }

 private:
  Dense weights_of(const Dense& vectors) const {
    const auto basis = basis_.leftCols(used_);
    return matrix_.workers != nullptr ? cross(basis, vectors, *matrix_.workers)
                                      : cross(basis, vectors);
  }

  void centre(Dense& vectors) const {
    if (matrix_.is_centred)
      vectors.rowwise() -= column_sums(vectors).transpose() / static_cast<double>(vectors.rows());
  }

  Dense image_of(const Dense& vectors) const {
    Dense image = matrix_.times(vectors);
    centre(image);
    return image;
  }

  // A column that the basis and the earlier columns span is drawn anew.
  Dense orthonormalised(Dense block) {
    for (bool is_done = false; !is_done;) {
      const Vector before = column_sums(block.cwiseAbs2()).cwiseSqrt();
      centre(block);
      if (used_ > 0) block -= combined(weights_of(block));
      Dense rows = block.transpose();
      is_done = true;
      const auto length = static_cast<std::size_t>(rows.cols());
      for (Size c = 0; c < rows.rows(); ++c) {
        auto row = rows.row(c);
        take_out({rows.data(), length, static_cast<std::size_t>(c), length}, row.data());
        const double share = row.norm() / before[c];
        if (!(share > kSpanned))
          std::generate_n(row.data(), row.size(), [&] { return random_.normal(); });
        is_done = is_done && share > kLeastLeft;
        row.normalize();
      }
      block = rows.transpose();
    }
    return block;
  }

  const SymmetricMatrix& matrix_;
  Random& random_;
  Dense basis_;
  Dense projected_;
  Size used_ = 0;
  double squares_ = 0;
};

// A Ritz pair's residual is the part `outside` of the last block's image, by its last weights.
bool are_converged(const Spectrum& ritz, const Dense& outside, Size n_wanted, double tolerance) {
  const Vector residuals =
      product(outside, ritz.vectors.bottomLeftCorner(outside.cols(), n_wanted)).colwise().norm();
  const double rounding = kRounding * ritz.values.cwiseAbs().maxCoeff();
  // A value near zero is known as well as the tolerance of the values around it allows.
  const double least = ritz.values.cwiseAbs().mean() * tolerance;
  return (residuals.array() <=
          tolerance * ritz.values.head(n_wanted).array().abs().max(least) + rounding)
      .all();
}

}  // namespace

void take_out(const LongRows& directions, double* values) {
  const Kernels& kernels = available_kernels().front();
  Vector along = Vector::Zero(static_cast<Size>(directions.n_rows));
  kernels.dot_rows(values, directions, along.data());
  along = -along;
  kernels.add_multiples(along.data(), directions, values);
}

Spectrum spectrum_of(const Dense& symmetric) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen(symmetric);
  return {eigen.eigenvalues().reverse(), eigen.eigenvectors().rowwise().reverse()};
}

Spectrum leading_eigenpairs(const SymmetricMatrix& matrix, const EigenOptions& options,
                            const Dense& start, Random& random) {
  const Size rank = matrix.is_centred ? matrix.size - 1 : matrix.size;
  const Size n_wanted = std::min(options.n_wanted, rank);
  if (n_wanted <= 0) return {Vector(), Dense(matrix.size, 0)};
  Dense block = Dense::Zero(matrix.size, std::max(options.block, start.cols()));
  block.leftCols(start.cols()) = start;
  for (int restart = 0;; ++restart) {
    Krylov krylov(matrix, std::min(block.cols() * options.most_blocks, rank), random);
    // A check costs about as much as a product, so the checks grow apart.
    for (Size next_check = n_wanted;;) {
      block = krylov.add(block);
      if (krylov.used() < next_check && krylov.room() > 0) continue;
      next_check = krylov.used() + krylov.used() / 4;
      Spectrum found = krylov.ritz_pairs();
      found.has_converged =
          krylov.used() == rank || are_converged(found, block, n_wanted, options.tolerance);
      if (!found.has_converged && krylov.room() > 0) continue;
      if (!found.has_converged && restart < options.most_restarts) {
        block = krylov.combined(found.vectors.leftCols(std::max(n_wanted, block.cols())));
        break;
      }
      found.vectors = krylov.combined(found.vectors.leftCols(n_wanted));
      if (options.sums_squares) found.sum_of_squares = krylov.sum_of_squares(rank);
      return found;
    }
  }
}

}  // namespace bayesbiclust
