#include "groups/embedding.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <utility>

namespace bayesbiclust::groups {

namespace {

constexpr Size kBlock = 16;
// The basis grows until it has this many vectors for each wanted one, and this many more.
constexpr Size kBasisPerComponent = 4;
constexpr Size kSpareBasis = 80;
// An eigenvalue below this share of the first is rounding.
constexpr double kNegligible = 1e-10;

struct Spectrum {
  Vector values;  // from the largest
  Dense vectors;
};

Spectrum spectrum_of(const Dense& symmetric) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen(symmetric);
  return {eigen.eigenvalues().reverse(), eigen.eigenvectors().rowwise().reverse()};
}

void centre(Dense& points) { points.rowwise() -= points.colwise().mean().eval(); }

// Makes the block orthonormal, and orthogonal to the constant vector and to `basis`. A column that
// they already span is drawn anew.
Dense orthonormalised(Dense block, const Eigen::Ref<const Dense>& basis, Random& random) {
  for (bool is_done = false; !is_done;) {
    const Vector before = block.colwise().norm();
    centre(block);
    if (basis.cols() > 0) block -= product(basis, cross(basis, block));
    Eigen::MatrixXd columns = block;
    is_done = true;
    for (Size c = 0; c < columns.cols(); ++c) {
      for (Size d = 0; d < c; ++d)
        columns.col(c) -= columns.col(d).dot(columns.col(c)) * columns.col(d);
      const double share = columns.col(c).norm() / before[c];
      if (!(share > 1e-8))
        std::generate_n(&columns(0, c), columns.rows(), [&] { return random.normal(); });
      // After much cancellation, what is left is not orthogonal to working precision.
      is_done = is_done && share > 0.1;
      columns.col(c).normalize();
    }
    block = columns;
  }
  return block;
}

Vector centred_lengths(const NumericData& data, const Workers& workers) {
  const Size n = data.size(kSamples);
  const Dense mean =
      data.times(kFeatures, Dense::Constant(n, 1, 1 / static_cast<double>(n)), workers);
  const Vector along = data.times(kSamples, mean, workers);
  return ((data.sums_of_squares(kSamples) - 2 * along).array() + mean.squaredNorm()).cwiseMax(0);
}

// Noise has a semicircle of eigenvalues, which leans upward where samples outnumber features. Its
// spread is what the eigenvalues above the edge leave of the sum of all their squares.
double edge_of(const Vector& values, double sum_of_squares, const Vector& lengths) {
  const auto n = static_cast<double>(lengths.size());
  double rest = sum_of_squares;
  double noise = lengths.mean();
  for (Size c = 0;; ++c) {
    const double spread = std::sqrt(std::max(rest, 0.0) / n);
    const double edge = 2 * spread + spread * spread / std::max(noise, spread);
    // The first components are part of what is left, so each is judged with itself taken out.
    if (c == values.size()) return edge;
    const double without = std::sqrt(std::max(rest - values[c] * values[c], 0.0) / n);
    if (values[c] <= 2 * without + without * without / std::max(noise, without)) return edge;
    rest -= values[c] * values[c];
    noise -= values[c] / n;
  }
}

}  // namespace

// A block Krylov basis of the operator, then its Ritz vectors.
Embedding embed(const NumericData& data, Size most, bool deletes_diagonal, Random& random,
                const Workers& workers) {
  const Size n = data.size(kSamples);
  Embedding result{Dense(n, 0), Dense(data.size(kFeatures), 0), centred_lengths(data, workers), 0};
  const Size largest = std::min(n - 1, kBasisPerComponent * most + kSpareBasis);
  if (largest == 0 || !(result.lengths.sum() > 0)) return result;
  Dense basis(n, largest);
  Dense projected = Dense::Zero(largest, largest);
  Dense block = Dense::Zero(n, kBlock);
  Spectrum ritz;
  double squares = 0;  // of the images of the basis
  double last = 0;     // the same for a vector of the last block, which stands for the rest
  Size used = 0;
  for (Size wanted = std::min(kSpareBasis + kBlock, largest); used < wanted;) {
    const Size width = std::min(kBlock, largest - used);
    basis.middleCols(used, width) =
        orthonormalised(block.leftCols(width), basis.leftCols(used), random);
    const Dense vectors = basis.middleCols(used, width);
    block = data.times(kSamples, data.times(kFeatures, vectors, workers), workers);
    if (deletes_diagonal) block -= result.lengths.asDiagonal() * vectors;
    centre(block);
    projected.block(used, 0, width, used + width) = cross(block, basis.leftCols(used + width));
    used += width;
    squares += block.squaredNorm();
    if (used < wanted) continue;
    ritz = spectrum_of(projected.topLeftCorner(used, used));
    if (deletes_diagonal && used < n - 1) {
      const Dense probes = orthonormalised(Dense::Zero(n, std::min<Size>(8, n - 1 - used)),
                                           basis.leftCols(used), random);
      Dense images = data.times(kSamples, data.times(kFeatures, probes, workers), workers) -
                     result.lengths.asDiagonal() * probes;
      centre(images);
      last = images.squaredNorm() / static_cast<double>(probes.cols());
    }
    const double all = squares + last * static_cast<double>(n - 1 - used);
    result.edge = deletes_diagonal ? edge_of(ritz.values, all, result.lengths) : 0;
    const Size n_above =
        (ritz.values.array() > std::max(result.edge, kNegligible * ritz.values[0])).count();
    wanted = std::min(largest, kBasisPerComponent * n_above + kSpareBasis);
  }
  const double least = kNegligible * result.lengths.sum();
  const Size q = std::min(most, (ritz.values.array() > least).count());
  if (q == 0) return result;
  const Dense vectors = product(basis.leftCols(used), ritz.vectors.leftCols(q));
  const Vector roots = ritz.values.head(q).cwiseSqrt();
  result.scores = vectors * roots.asDiagonal();
  result.loadings = data.times(kFeatures, vectors * roots.cwiseInverse().asDiagonal(), workers);
  return result;
}

Axes principal_axes(const Dense& points) {
  Dense centred = points;
  centre(centred);
  const Spectrum spectrum = spectrum_of(cross(centred, centred));
  const double least = kNegligible * spectrum.values[0] + 1e-24 * points.squaredNorm();
  Dense rotation = spectrum.vectors.leftCols((spectrum.values.array() > least).count());
  return {product(centred, rotation), std::move(rotation)};
}

}  // namespace bayesbiclust::groups
