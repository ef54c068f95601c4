#include "space/embedding.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/eigenpairs.h"

namespace bayesbiclust::space {

namespace {

constexpr Size kBlock = 16;
// Before a restart, the basis has this many vectors for each wanted one, and this many more.
constexpr Size kBasisPerComponent = 5;
constexpr Size kSpareBasis = 100;
constexpr int kMostRestarts = 5;
// The last components lie in the noise, where any mix of neighbours serves as well. By the time
// that they reach this, those above the noise are exact to several digits.
constexpr double kTolerance = 0.03;
// An eigenvalue below this share of the first is rounding.
constexpr double kNegligible = 1e-10;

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

// Up to `most` pairs with a positive value, of the Gram matrix with this `diagonal`. If that is
// deleted, this also sets the `edge` of the noise.
Spectrum leading_pairs(const SymmetricMatrix& gram, const Vector& diagonal, bool deletes_diagonal,
                       Size most, Random& random, double& edge) {
  if (!(diagonal.sum() > 0)) return {Vector(), Dense(gram.size, 0)};
  const auto times = [&](const Dense& vectors) {
    Dense image = gram.times(vectors);
    if (deletes_diagonal) image -= diagonal.asDiagonal() * vectors;
    return image;
  };
  const Size most_blocks = (kBasisPerComponent * most + kSpareBasis) / kBlock;
  // A table's few components are all used, so they are found exactly.
  const double tolerance = deletes_diagonal ? kTolerance : kNegligible;
  Spectrum found =
      leading_eigenpairs({times, gram.size, gram.is_centred},
                         {most, kBlock, most_blocks, tolerance, kMostRestarts, deletes_diagonal},
                         Dense(gram.size, 0), random);
  if (deletes_diagonal) edge = edge_of(found.values, found.sum_of_squares, diagonal);
  const Size q = std::min(most, (found.values.array() > kNegligible * diagonal.sum()).count());
  return {found.values.head(q), found.vectors.leftCols(q), found.has_converged};
}

}  // namespace

Embedding embed(const NumericData& data, Size most, bool deletes_diagonal, Random& random,
                const Workers& workers) {
  const auto image = [&](const Dense& vectors) {
    return data.times(kSamples, data.times(kFeatures, vectors, workers), workers);
  };
  Embedding result{{}, {}, centred_lengths(data, workers), {}, 0, true};
  const Spectrum found = leading_pairs({image, data.size(kSamples), true}, result.lengths,
                                       deletes_diagonal, most, random, result.edge);
  result.has_converged = found.has_converged;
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
  Embedding result{{}, {}, {}, {}, 0, true};
  Spectrum found =
      leading_pairs({image, data.squares.size()}, data.squares, true, most, random, result.edge);
  result.has_converged = found.has_converged;
  result.values = std::move(found.values);
  result.loadings = std::move(found.vectors);
  return result;
}

Axes principal_axes(const Dense& points) {
  const Dense centred = points.rowwise() - points.colwise().mean();
  const Spectrum spectrum = spectrum_of(cross(centred, centred));
  const double least = kNegligible * spectrum.values[0] + 1e-24 * points.squaredNorm();
  Dense rotation = spectrum.vectors.leftCols((spectrum.values.array() > least).count());
  return {product(centred, rotation), std::move(rotation)};
}

}  // namespace bayesbiclust::space
