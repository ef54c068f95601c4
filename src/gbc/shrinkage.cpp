#include "gbc/shrinkage.h"

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>
#include <cmath>
#include <vector>

namespace bayesbiclust::gbc {

namespace {

using Sparse = Eigen::SparseMatrix<double>;

// b_omega plus the squared distance of an edge's log rates over 2 nu_2.
double edge_rate(const Dense& log_rates, const std::array<Size, 2>& edge) {
  return 1 + (log_rates.row(edge[0]) - log_rates.row(edge[1])).squaredNorm() / (2 * kRateVariance);
}

// Omega / nu_2, where Omega is the identity plus the weighted Laplacian.
Sparse rate_precision(const Edges& edges, const Dense& log_rates) {
  std::vector<Eigen::Triplet<double, Size>> entries;
  Vector diagonal = Vector::Ones(log_rates.rows());
  for (const auto& edge : edges) {
    const double weight = kEdgeShape / edge_rate(log_rates, edge);
    for (std::size_t end = 0; end < 2; ++end) {
      diagonal[edge[end]] += weight;
      entries.emplace_back(edge[end], edge[1 - end], -weight);
    }
  }
  for (Size j = 0; j < diagonal.size(); ++j) entries.emplace_back(j, j, diagonal[j]);
  Sparse precision(diagonal.size(), diagonal.size());
  precision.setFromTriplets(entries.begin(), entries.end());
  return precision / kRateVariance;
}

Vector newton_step(const Sparse& precision, const Array& sizes, double centre, const Vector& from) {
  constexpr int kHalvings = 20;
  constexpr double kSolverTolerance = 1e-4;
  const auto objective = [&](const Vector& at) {
    const Vector deviations = at.array() - centre;
    return (at.array() - at.array().exp() * sizes).sum() -
           deviations.dot(precision * deviations) / 2;
  };
  const Vector costs = from.array().exp() * sizes;
  const Vector gradient = 1 - (costs + precision * (from.array() - centre).matrix()).array();
  Sparse curvature = precision;
  curvature.diagonal() += costs;
  Eigen::ConjugateGradient<Sparse, Eigen::Lower | Eigen::Upper> solver(curvature);
  Vector step = solver.setTolerance(kSolverTolerance).setMaxIterations(100).solve(gradient);
  const double before = objective(from);
  for (int attempt = 0; attempt < kHalvings; ++attempt, step /= 2) {
    if (objective(from + step) >= before) return from + step;
  }
  return from;
}

}  // namespace

double log_prior(const Problem& problem, const Penalties& penalties, const State& state) {
  const auto scores = state.factors[kSamples].array();
  const auto rates = state.log_rates.array();
  double sum = (rates - rates.exp() * state.factors[kFeatures].array().abs() -
                (rates - penalties.loadings).square() / (2 * kRateVariance))
                   .sum();
  for (const auto& edge : problem.edges) {
    sum -= kEdgeShape * std::log(edge_rate(state.log_rates, edge));
  }
  sum -= ((scores.abs() + 1 / penalties.scores).log() + kScoreRidge * scores.square() / 2).sum();
  return sum - kInterceptRidge * state.baseline.intercept.squaredNorm() / 2 -
         kDepthRidge * state.baseline.depths.squaredNorm() / 2;
}

void update_log_rates(const Edges& edges, const Penalties& penalties, State& state,
                      const Workers& workers) {
  const Size k = state.n_factors();
  if (k == 0) return;
  const Sparse precision = rate_precision(edges, state.log_rates);
  Blocks(k, 1).run(workers, product_of(precision.nonZeros(), k, 200),
                   [&](Size, Size first, Size count) {
                     for (Size c = first; c < first + count; ++c) {
                       state.log_rates.col(c) =
                           newton_step(precision, state.factors[kFeatures].col(c).array().abs(),
                                       penalties.loadings, state.log_rates.col(c));
                     }
                   });
}

void settle_log_rates(const Problem& problem, const Penalties& penalties, State& state,
                      const Workers& workers) {
  constexpr int kSteps = 5;
  state.log_rates.setConstant(problem.n_features(), state.n_factors(), penalties.loadings);
  for (int step = 0; step < kSteps; ++step)
    update_log_rates(problem.edges, penalties, state, workers);
}

// Scores times s and loadings over s cost a / s + b s + c s^2 / 2, least where c s^3 + b s^2 = a.
void balance_factors(const Penalties& penalties, State& state) {
  constexpr int kSteps = 30;
  for (const Size factor : state.live_factors()) {
    auto scores = state.factors[kSamples].col(factor).array();
    auto loadings = state.factors[kFeatures].col(factor).array();
    const double a = (state.log_rates.col(factor).array().exp() * loadings.abs()).sum();
    const double b = (scores.abs() / (scores.abs() + 1 / penalties.scores)).sum();
    const double c = kScoreRidge * scores.square().sum();
    double s = std::min(std::sqrt(a / b), std::cbrt(a / c));
    for (int step = 0; step < kSteps; ++step)
      s -= ((c * s + b) * s * s - a) / ((3 * c * s + 2 * b) * s);
    if (!std::isnormal(s)) continue;
    scores *= s;
    loadings /= s;
  }
}

}  // namespace bayesbiclust::gbc
