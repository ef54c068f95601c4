#include "groups/embedding.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace bayesbiclust::groups {

namespace {

constexpr Size kBlock = 16;
// The basis has this many vectors for each wanted one, and this many more.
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

// Makes the block orthonormal, orthogonal to `basis`, and if it `is_centred` to the constant
// vector. A column that they already span is drawn anew.
Dense orthonormalised(Dense block, const Eigen::Ref<const Dense>& basis, bool is_centred,
                      Random& random) {
  for (bool is_done = false; !is_done;) {
    const Vector before = block.colwise().norm();
    if (is_centred) centre(block);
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
  const auto edge = [&](double left) {
    const double spread = std::sqrt(std::max(left, 0.0) / n);
    return 2 * spread + spread * spread / std::max(noise, spread + 1e-300);
  };
  // An eigenvalue is part of what is left, so it is judged with itself taken out.
  for (Size c = 0; c < values.size() && values[c] > edge(rest - values[c] * values[c]); ++c) {
    rest -= values[c] * values[c];
    noise -= values[c] / n;
  }
  return std::max(edge(rest), kNegligible * lengths.sum());
}

// A Gram matrix, by its `image` of some vectors.
struct Gram {
  std::function<Dense(const Dense&)> image;
  Vector diagonal;
  bool deletes_diagonal;
  bool is_centred;  // whether the constant vector is left out of its space
};

// Up to `most` Ritz pairs with a positive value, from a block Krylov basis of at most `size`
// vectors. Without the diagonal, this also sets the `edge` of the noise.
Spectrum leading_pairs(const Gram& gram, Size most, Size size, Random& random, double& edge) {
  const Size n = gram.diagonal.size();
  const Size rank = gram.is_centred ? n - 1 : n;
  size = std::min(size, rank);
  if (size == 0 || !(gram.diagonal.sum() > 0)) return {Vector(), Dense(n, 0)};
  const auto image_of = [&](const Dense& vectors) {
    Dense image = gram.image(vectors);
    if (gram.deletes_diagonal) image -= gram.diagonal.asDiagonal() * vectors;
    if (gram.is_centred) centre(image);
    return image;
  };
  Dense basis(n, size);
  Dense projected = Dense::Zero(size, size);
  Dense block = Dense::Zero(n, kBlock);
  double squares = 0;  // the sum of all squared eigenvalues
  for (Size used = 0; used < size; used += kBlock) {
    const Size width = std::min(kBlock, size - used);
    basis.middleCols(used, width) =
        orthonormalised(block.leftCols(width), basis.leftCols(used), gram.is_centred, random);
    block = image_of(basis.middleCols(used, width));
    projected.block(used, 0, width, used + width) = cross(block, basis.leftCols(used + width));
    squares += block.squaredNorm();
  }
  const Spectrum ritz = spectrum_of(projected);
  // A few random vectors stand for those outside the basis.
  const Size n_probes = std::min(kBlock, rank - size);
  if (gram.deletes_diagonal && n_probes > 0) {
    const Dense probes = orthonormalised(Dense::Zero(n, n_probes), basis, gram.is_centred, random);
    squares += image_of(probes).colwise().squaredNorm().mean() * static_cast<double>(rank - size);
  }
  if (gram.deletes_diagonal) edge = edge_of(ritz.values, squares, gram.diagonal);
  const Size q = std::min(most, (ritz.values.array() > kNegligible * gram.diagonal.sum()).count());
  if (q == 0) return {Vector(), Dense(n, 0)};
  return {ritz.values.head(q), product(basis, ritz.vectors.leftCols(q))};
}

Size basis_for(Size most) { return kBasisPerComponent * most + kSpareBasis; }

}  // namespace

Embedding embed(const NumericData& data, Size most, bool deletes_diagonal, Random& random,
                const Workers& workers) {
  const auto image = [&](const Dense& vectors) {
    return data.times(kSamples, data.times(kFeatures, vectors, workers), workers);
  };
  Embedding result{{}, {}, centred_lengths(data, workers), {}, 0};
  // With its diagonal, the Gram matrix has at most the rank p.
  const Size size = deletes_diagonal ? basis_for(most) : data.size(kFeatures) + 2 * kBlock;
  const Spectrum found = leading_pairs({image, result.lengths, deletes_diagonal, true}, most, size,
                                       random, result.edge);
  const Vector roots = found.values.cwiseSqrt();
  result.values = found.values;
  result.scores = found.vectors * roots.asDiagonal();
  result.loadings =
      data.times(kFeatures, found.vectors * roots.cwiseInverse().asDiagonal(), workers);
  return result;
}

Embedding embed_tall(const WeightedColumns& data, Size most, Random& random,
                     const Workers& workers) {
  const auto n = static_cast<double>(data.values.rows());
  const auto image = [&](const Dense& vectors) -> Dense {
    const Dense by = data.weights.asDiagonal() * vectors;
    const Eigen::RowVectorXd along = n * data.means.transpose() * by;
    return data.weights.asDiagonal() * (data.values.gram_times(by, workers) - data.means * along);
  };
  Embedding result{{}, {}, {}, {}, 0};
  Spectrum found =
      leading_pairs({image, data.squares, true, false}, most, basis_for(most), random, result.edge);
  result.values = std::move(found.values);
  result.loadings = std::move(found.vectors);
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
