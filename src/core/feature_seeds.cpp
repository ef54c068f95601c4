#include "core/feature_seeds.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/best_cut.h"
#include "core/block_search.h"

namespace bayesbiclust {
namespace {

constexpr Size kSeeds = 128;
constexpr int kSeedRounds = 4;
constexpr Size kSmallestSide = 3;
// A signature's features reach this share of its best one's correlation. Weaker ones may belong to
// another group that excludes it.
constexpr double kLeastShare = 0.7;
// Two seeds whose samples correlate more than this have found one signature.
constexpr double kSameSamples = 0.8;

// Levels and counts give ties, which errors of rounding must not break.
Vector coarsened(const Vector& values) { return (values.array() * 1e6).round() / 1e6; }

// 1 for the smaller side of the best cut.
Vector smaller_side(const Vector& exact) {
  const Vector values = coarsened(exact);
  const Vector sorted = sorted_about_mean(values);
  const Size below = best_cut(sorted, kSmallestSide).below;
  const Vector above = (values.array() - values.mean() >= sorted[below]).cast<double>();
  return 2 * below >= values.size() ? above : (1 - above.array()).matrix();
}

Dense unit_contrasts(const Dense& members) {
  Dense contrasts = members.rowwise() - members.colwise().mean();
  contrasts.array().rowwise() /= contrasts.colwise().norm().array() + 1e-100;
  return contrasts;
}

Dense seed_members(const NumericData& data, const Workers& workers) {
  const Size n = data.size(kSamples);
  const Size p = data.size(kFeatures);
  Vector gains(p);
  const CutSearch cuts(n, kSmallestSide);
  Blocks(p).run(workers, product_of(n, p, 100), [&](Size, Size first, Size count) {
    Vector cells;
    for (Size j = first; j < first + count; ++j) {
      workers.monitor.check_at(static_cast<std::size_t>(j));
      data.read(kFeatures, j, cells);
      cells.array() -= cells.mean();
      Ranking ranking(cells);
      gains[j] = cuts.best(ranking).gain;
    }
  });
  const std::vector<Size> order = descending_order(coarsened(gains));
  Dense members(n, std::min(p, kSeeds));
  Vector cells;
  for (Size s = 0; s < members.cols(); ++s) {
    data.read(kFeatures, order[static_cast<std::size_t>(s)], cells);
    members.col(s) = smaller_side(cells);
  }
  return members;
}

}  // namespace

Factors find_signatures(const NumericData& data, Size most, const Workers& workers) {
  const Size n = data.size(kSamples);
  const Size p = data.size(kFeatures);
  if (n < 2 * kSmallestSide) return {Dense(n, 0), Dense(p, 0)};
  // Hardly any feature of noise is as many standard errors out.
  const double threshold = std::sqrt(2 * std::log(static_cast<double>(p) + 1));
  Dense members = seed_members(data, workers);
  Dense loadings;
  for (int round = 0;; ++round) {
    loadings = data.times(kFeatures, unit_contrasts(members), workers);
    const Eigen::RowVectorXd least =
        (kLeastShare * loadings.cwiseAbs().colwise().maxCoeff()).cwiseMax(threshold);
    loadings = ((loadings.cwiseAbs().rowwise() - least).array() > 0).select(loadings, 0);
    if (round == kSeedRounds) break;
    const Dense scores = data.times(kSamples, loadings, workers);
    for (Size s = 0; s < members.cols(); ++s) members.col(s) = smaller_side(scores.col(s));
  }

  const Dense contrasts = unit_contrasts(members);
  const Vector gains = loadings.colwise().squaredNorm() / 2;
  std::vector<Size> accepted;
  for (const Size s : descending_order(coarsened(gains))) {
    const auto rows = static_cast<Size>(members.col(s).sum());
    const Size columns = (loadings.col(s).array() != 0).count();
    const bool is_new = std::all_of(accepted.begin(), accepted.end(), [&](Size earlier) {
      return std::abs(contrasts.col(s).dot(contrasts.col(earlier))) < kSameSamples &&
             loadings.col(s).cwiseProduct(loadings.col(earlier)).isZero(0);
    });
    if (is_new && std::min(rows, columns) >= kSmallestSide &&
        gains[s] > chance_gain(rows, n, columns, p) && static_cast<Size>(accepted.size()) < most) {
      accepted.push_back(s);
    }
  }
  Factors found{columns_of(members, accepted), columns_of(loadings, accepted)};
  for (Size c = 0; c < found[kSamples].cols(); ++c) {
    auto scores = found[kSamples].col(c);
    const double balance = std::sqrt(found[kFeatures].col(c).norm());
    scores *= balance / std::sqrt(scores.sum() * (1 - scores.mean()));
    found[kFeatures].col(c) /= balance;
  }
  return found;
}

}  // namespace bayesbiclust
