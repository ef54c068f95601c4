#include "core/regression.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace bayesbiclust {

namespace {

constexpr int kMostNewtonSteps = 40;
constexpr double kSettled = 1e-5;
// A longer step on a log or logit scale can overshoot.
constexpr double kLongestStep = 1.5;

using Row = std::vector<std::pair<Size, double>>;

std::vector<Row> nonzero_rows(const Dense& design) {
  std::vector<Row> rows(static_cast<std::size_t>(design.rows()));
  for (Size r = 0; r < design.rows(); ++r) {
    for (Size c = 0; c < design.cols(); ++c) {
      if (design(r, c) != 0) rows[static_cast<std::size_t>(r)].emplace_back(c, design(r, c));
    }
  }
  return rows;
}

// The mean, and its derivative.
std::pair<double, double> invert(Link link, double natural) {
  if (link == Link::kIdentity) return {natural, 1};
  const double mean = link == Link::kLog ? std::exp(natural) : 1 / (1 + std::exp(-natural));
  return {mean, link == Link::kLog ? mean : mean * (1 - mean)};
}

}  // namespace

Dense regress(const Dense& sums, const Dense& sizes, const Dense& design, const Vector& ridges,
              Link link, Dense start, const Workers& workers) {
  const std::vector<Row> rows = nonzero_rows(design);
  const auto newton_step = [&](Size j) -> Vector {
    Vector gradient = -ridges.cwiseProduct(start.row(j).transpose());
    Eigen::MatrixXd curvature = ridges.asDiagonal();
    for (Size r = 0; r < design.rows(); ++r) {
      const Row& row = rows[static_cast<std::size_t>(r)];
      double natural = 0;
      for (const auto& [c, value] : row) natural += value * start(j, c);
      const auto [mean, slope] = invert(link, natural);
      for (const auto& [c, value] : row) {
        gradient[c] += value * (sums(j, r) - sizes(j, r) * mean);
        for (const auto& [d, other] : row) curvature(c, d) += value * other * sizes(j, r) * slope;
      }
    }
    return curvature.llt().solve(gradient);
  };
  const double work = product_of(start.rows(), design.size(), kMostNewtonSteps);
  Blocks(start.rows()).run(workers, work, [&](Size, Size first, Size count) {
    for (Size j = first; j < first + count; ++j) {
      workers.monitor.check_at(static_cast<std::size_t>(j));
      for (int round = 0; round < kMostNewtonSteps; ++round) {
        const Vector step = newton_step(j);
        if (!step.allFinite()) break;
        const double length = link == Link::kIdentity ? 0 : step.cwiseAbs().maxCoeff();
        start.row(j) += step.transpose() / std::max(length / kLongestStep, 1.0);
        if (length < kSettled) break;
      }
    }
  });
  return start;
}

}  // namespace bayesbiclust
