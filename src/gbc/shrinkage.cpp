#include "gbc/shrinkage.h"

#include <cmath>
#include <utility>

namespace bayesbiclust::gbc {

namespace {

// The rough number of operations of a pass over the loadings' rates.
double rate_work(const State& state) { return product_of(state.log_rates.size(), 50); }

// Each loading's rate times its size, for some features.
Dense loading_costs(const State& state, Size first, Size count) {
  auto costs = exp_of<Dense>(state.log_rates.middleRows(first, count));
  costs.array() *= state.factors[kFeatures].middleRows(first, count).array().abs();
  return costs;
}

// For each edge, b_omega plus the squared distance of its log rates over 2 nu_2.
Array edge_rates(const Edges& edges, const Dense& log_rates, const Workers& workers) {
  Array rates(static_cast<Size>(edges.size()));
  Blocks(rates.size())
      .run(workers, product_of(rates.size(), log_rates.cols() + 10, 5),
           [&](Size, Size first, Size count) {
             for (Size e = first; e < first + count; ++e) {
               const auto [a, b] = edges[static_cast<std::size_t>(e)];
               rates[e] =
                   1 + (log_rates.row(a) - log_rates.row(b)).squaredNorm() / (2 * kRateVariance);
             }
           });
  return rates;
}

// Omega / nu_2, where Omega is the identity plus the weighted Laplacian.
class RatePrecision {
 public:
  RatePrecision(const Edges& edges, const Dense& log_rates, const Workers& workers)
      : edges_(edges),
        weights_(kEdgeShape / kRateVariance / edge_rates(edges, log_rates, workers)),
        diagonal_(Array::Constant(log_rates.rows(), 1 / kRateVariance)) {
    const double* weight = weights_.data();
    for (const auto& edge : edges) {
      for (const Size end : edge) diagonal_[end] += *weight;
      ++weight;
    }
  }

  Array times(const Array& values) const {
    Array result = diagonal_ * values;
    for (Size e = 0; e < weights_.size(); ++e) {
      const auto [a, b] = edges_[static_cast<std::size_t>(e)];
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
  Array weights_;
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

double log_prior(const Problem& problem, const Penalties& penalties, const State& state,
                 const Workers& workers) {
  const auto of_loadings = [&](Size first, Size count) -> Dense {
    const auto rates = state.log_rates.middleRows(first, count).array();
    const Dense terms = rates - loading_costs(state, first, count).array() -
                        (rates - penalties.loadings).square() / (2 * kRateVariance);
    return Dense::Constant(1, 1, terms.sum());
  };
  double sum = sum_blocks(problem.n_features(), workers, rate_work(state), of_loadings).sum();
  sum -= kEdgeShape * log_of(edge_rates(problem.edges, state.log_rates, workers)).sum();
  const auto scores = state.factors[kSamples].array();
  sum -= log_of<Dense>(scores.abs() + 1 / penalties.scores).sum() +
         kScoreRidge * scores.square().sum() / 2;
  return sum - kInterceptRidge * state.baseline.intercept.squaredNorm() / 2 -
         kDepthRidge * state.baseline.depths.squaredNorm() / 2;
}

void update_log_rates(const Edges& edges, const Penalties& penalties, State& state,
                      const Workers& workers) {
  const Size k = state.n_factors();
  if (k == 0) return;
  const RatePrecision precision(edges, state.log_rates, workers);
  const Size n_terms = state.log_rates.rows() + 5 * static_cast<Size>(edges.size());
  // By factor, so that the threads do not write to the same cache lines.
  Dense rates = transposed(state.log_rates, workers);
  const Dense loadings = transposed(state.factors[kFeatures], workers);
  Blocks(k, 1).run(workers, product_of(n_terms, k, 100), [&](Size, Size first, Size count) {
    for (Size c = first; c < first + count; ++c) {
      rates.row(c) = newton_step(precision, loadings.row(c).transpose().array().abs(),
                                 penalties.loadings, rates.row(c).transpose())
                         .transpose();
    }
  });
  state.log_rates = transposed(rates, workers);
}

void settle_log_rates(const Problem& problem, const Penalties& penalties, State& state,
                      const Workers& workers) {
  constexpr int kSteps = 5;
  state.log_rates.setConstant(problem.n_features(), state.n_factors(), penalties.loadings);
  for (int step = 0; step < kSteps; ++step)
    update_log_rates(problem.edges, penalties, state, workers);
}

// Scores times s and loadings over s cost a / s + b s + c s^2 / 2, least where c s^3 + b s^2 = a.
void balance_factors(const Penalties& penalties, State& state, const Workers& workers) {
  constexpr int kSteps = 30;
  Dense& scores = state.factors[kSamples];
  Dense& loadings = state.factors[kFeatures];
  const auto sizes = scores.array().abs();
  const Vector all_a =
      sum_blocks(loadings.rows(), workers, rate_work(state), [&](Size first, Size count) -> Dense {
        return column_sums(loading_costs(state, first, count));
      });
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
  const Vector inverses = scales.cwiseInverse();
  loadings *= inverses.asDiagonal();
}

}  // namespace bayesbiclust::gbc
