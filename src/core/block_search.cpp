#include "core/block_search.h"

#include <cmath>

namespace bayesbiclust {
namespace {

constexpr double kCellsTimesSeeds = 6e7;  // small data get more seeds
constexpr int kSteps = 8;
constexpr Size kLeastMembers = 3;

// Zeroes what is within noise, and scales each column to length 1.
void keep_large(Dense& scores, double threshold) {
  scores = (scores.array().abs() > threshold).select(scores, 0);
  const Vector scale = (column_sums(scores.cwiseAbs2()).array().sqrt() + 1e-100).inverse();
  scores *= scale.asDiagonal();
}

Size n_members(const Dense& side, Size column) { return (side.col(column).array() != 0).count(); }

}  // namespace

double chance_gain(Size n_samples, Size of_samples, Size n_features, Size of_features) {
  const auto cost = [](Size chosen, Size of) {
    const auto m = static_cast<double>(chosen);
    return m * (std::log(static_cast<double>(of) / m) + 1.25);
  };
  return cost(n_samples, of_samples) + cost(n_features, of_features) + 5;
}

Factors find_blocks(const NumericData& data, const Factors& known, Size most,
                    const Workers& workers) {
  const Size n = data.size(kSamples);
  const Size p = data.size(kFeatures);
  const std::vector<Size> seeds =
      descending_order(residual_squares(data, known, kSamples, workers));
  const auto n_seeds = std::max<Size>(static_cast<Size>(kCellsTimesSeeds / product_of(n, p)), 32);
  Factors blocks{Dense::Zero(n, std::min({n_seeds, n, Size{256}})), {}};
  for (Size s = 0; s < blocks[kSamples].cols(); ++s) {
    blocks[kSamples](seeds[static_cast<std::size_t>(s)], s) = 1;
  }
  Vector strengths;
  for (int step = 0; step < kSteps; ++step) {
    const double threshold = std::min(2 + 0.25 * step, 3.0);
    blocks[kFeatures] = residual_times(data, known, kFeatures, blocks[kSamples], workers);
    keep_large(blocks[kFeatures], threshold);
    const Dense scores = residual_times(data, known, kSamples, blocks[kFeatures], workers);
    blocks[kSamples] = scores;
    keep_large(blocks[kSamples], threshold);
    strengths = scores.cwiseProduct(blocks[kSamples]).colwise().sum();
  }

  const Dense overlaps = cross(blocks[kSamples], blocks[kSamples])
                             .cwiseProduct(cross(blocks[kFeatures], blocks[kFeatures], workers));
  std::vector<Size> accepted;
  for (const Size s : descending_order(strengths)) {
    const Size rows = n_members(blocks[kSamples], s);
    const Size columns = n_members(blocks[kFeatures], s);
    const bool is_new = std::all_of(accepted.begin(), accepted.end(), [&](Size earlier) {
      return std::abs(overlaps(s, earlier)) < 0.05;
    });
    if (is_new && std::min(rows, columns) >= kLeastMembers &&
        strengths[s] * strengths[s] / 2 > chance_gain(rows, n, columns, p) &&
        static_cast<Size>(accepted.size()) < most) {
      accepted.push_back(s);
    }
  }
  for (Dense& side : blocks) side = columns_of(side * strengths.cwiseSqrt().asDiagonal(), accepted);
  return blocks;
}

}  // namespace bayesbiclust
