#include "gbc/shrinkage.h"

#include <cmath>
#include <utility>
#include <vector>

namespace bayesbiclust::gbc {

namespace {

// b_omega plus the squared distance of an edge's log rates over 2 nu_2.
double edge_rate(const Dense& log_rates, const std::array<Size, 2>& edge) {
  return 1 + (log_rates.row(edge[0]) - log_rates.row(edge[1])).squaredNorm() / (2 * kRateVariance);
}

// Omega / nu_2, where Omega is the identity plus the weighted Laplacian.
class RatePrecision {
 public:
  RatePrecision(const Edges& edges, const Dense& log_rates)
      : edges_(edges), diagonal_(Array::Constant(log_rates.rows(), 1 / kRateVariance)) {
    for (const auto& edge : edges) {
      weights_.push_back(kEdgeShape / (edge_rate(log_rates, edge) * kRateVariance));
      for (const Size end : edge) diagonal_[end] += weights_.back();
    }
  }

  Array times(const Array& values) const {
    Array result = diagonal_ * values;
    for (std::size_t e = 0; e < edges_.size(); ++e) {
      const auto [a, b] = edges_[e];
      result[a] -= weights_[e] * values[b];
      result[b] -= weights_[e] * values[a];
    }
    return result;
  }

  // With `added` on the diagonal. By conjugate gradients, which the diagonal preconditions.
  Array solve(const Array& added, Array residual) const {
    constexpr int kMostSteps = 100;
    constexpr double kTolerance = 1e-4;  // of the residual's length, relative to its first
    const Array inverse = (diagonal_ + added).inverse();
    Array direction = inverse * residual;
    if (edges_.empty()) return direction;
    const double enough = kTolerance * kTolerance * residual.square().sum();
    Array solution = Array::Zero(residual.size());
    double size = (residual * direction).sum();
    for (int step = 0; step < kMostSteps && residual.square().sum() > enough; ++step) {
      const Array image = times(direction) + added * direction;
      const double length = size / (direction * image).sum();
      solution += length * direction;
      residual -= length * image;
      const double last = std::exchange(size, (residual.square() * inverse).sum());
      direction = inverse * residual + size / last * direction;
    }
    return solution;
  }

 private:
  const Edges& edges_;
  std::vector<double> weights_;
  Array diagonal_;
};

Array newton_step(const RatePrecision& precision, const Array& sizes, double centre,
                  const Array& from) {
  constexpr int kHalvings = 20;
  Array costs;
  Array pulls;  // of the prior
  // Also sets those two.
  const auto objective = [&](const Array& at) {
    costs = exp_of(at) * sizes;
    pulls = precision.times(at - centre);
    return (at - costs - (at - centre) * pulls / 2).sum();
  };
  const double before = objective(from);
  Array step = precision.solve(costs, 1 - costs - pulls);
  for (int attempt = 0; attempt < kHalvings; ++attempt, step /= 2) {
    if (objective(from + step) >= before) return from + step;
  }
  return from;
}

}  // namespace

double log_prior(const Problem& problem, const Penalties& penalties, const State& state) {
  const auto scores = state.factors[kSamples].array();
  const auto rates = state.log_rates.array();
  double sum = (rates - exp_of(state.log_rates).array() * state.factors[kFeatures].array().abs() -
                (rates - penalties.loadings).square() / (2 * kRateVariance))
                   .sum();
  for (const auto& edge : problem.edges) {
    sum -= kEdgeShape * std::log(edge_rate(state.log_rates, edge));
  }
  sum -= log_of<Dense>(scores.abs() + 1 / penalties.scores).sum() +
         kScoreRidge * scores.square().sum() / 2;
  return sum - kInterceptRidge * state.baseline.intercept.squaredNorm() / 2 -
         kDepthRidge * state.baseline.depths.squaredNorm() / 2;
}

void update_log_rates(const Edges& edges, const Penalties& penalties, State& state,
                      const Workers& workers) {
  const Size k = state.n_factors();
  if (k == 0) return;
  const RatePrecision precision(edges, state.log_rates);
  const Size n_terms = state.log_rates.rows() + 5 * static_cast<Size>(edges.size());
  // By factor, so that the threads do not write to the same cache lines.
  Dense next(k, state.log_rates.rows());
  Blocks(k, 1).run(workers, product_of(n_terms, k, 100), [&](Size, Size first, Size count) {
    for (Size c = first; c < first + count; ++c) {
      next.row(c) = newton_step(precision, state.factors[kFeatures].col(c).array().abs(),
                                penalties.loadings, state.log_rates.col(c))
                        .transpose();
    }
  });
  state.log_rates = next.transpose();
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
  Dense& scores = state.factors[kSamples];
  Dense& loadings = state.factors[kFeatures];
  const auto sizes = scores.array().abs();
  const Vector all_a = column_sums(exp_of(state.log_rates).cwiseProduct(loadings.cwiseAbs()));
  const Vector all_b = column_sums((sizes / (sizes + 1 / penalties.scores)).matrix());
  const Vector all_c = kScoreRidge * column_sums(scores.cwiseAbs2());
  Vector scales(state.n_factors());
  for (Size factor = 0; factor < scales.size(); ++factor) {
    const double a = all_a[factor];
    const double b = all_b[factor];
    const double c = all_c[factor];
    double s = std::min(std::sqrt(a / b), std::cbrt(a / c));
    for (int step = 0; step < kSteps; ++step)
      s -= ((c * s + b) * s * s - a) / ((3 * c * s + 2 * b) * s);
    // A factor with an empty side has no best scale.
    scales[factor] = std::isnormal(s) ? s : 1;
  }
  scores *= scales.asDiagonal();
  loadings *= scales.cwiseInverse().asDiagonal();
}

}  // namespace bayesbiclust::gbc
