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

}  // namespace

Embedding embed(const CentredData& data, Size most, bool deletes_diagonal, Random& random,
                const Workers& workers) {
  const Vector& diagonal = data.squares;
  const auto image = [&](const Dense& vectors) {
    Dense found = data.times(data.side, data.times(other(data.side), vectors));
    if (deletes_diagonal) found -= diagonal.asDiagonal() * vectors;
    return found;
  };
  Embedding result;
  Dense vectors(diagonal.size(), 0);
  if (diagonal.sum() > 0) {
    const Size most_blocks = (kBasisPerComponent * most + kSpareBasis) / kBlock;
    // A table's few components are all used, so they are found exactly.
    const double tolerance = deletes_diagonal ? kTolerance : kNegligible;
    const Spectrum found = leading_eigenpairs(
        {image, diagonal.size(), data.side == kSamples, &workers},
        {most, kBlock, most_blocks, tolerance, kMostRestarts, deletes_diagonal}, vectors, random);
    if (deletes_diagonal) result.edge = edge_of(found.values, found.sum_of_squares, diagonal);
    // The diagonal is deleted after the products, so its size counts in their error.
    const double largest = std::max(found.values.lpNorm<Eigen::Infinity>(), diagonal.maxCoeff());
    const double rounding = std::max(kNegligible * diagonal.sum(), data.precision * largest);
    const Size q = std::min(most, (found.values.array() > rounding).count());
    result.values = found.values.head(q);
    result.has_converged = found.has_converged;
    vectors = found.vectors.leftCols(q);
  }
  if (data.side == kFeatures) {
    result.loadings = std::move(vectors);
    return result;
  }
  const Vector roots = result.values.cwiseSqrt();
  result.scores = vectors * roots.asDiagonal();
  result.loadings = data.times(kFeatures, vectors * roots.cwiseInverse().asDiagonal());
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
