#include "gbc/start.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/factor_start.h"
#include "core/rotation.h"
#include "gbc/cells.h"
#include "gbc/em.h"
#include "gbc/screen.h"
#include "gbc/shrinkage.h"

namespace bayesbiclust::gbc {

namespace {

// Singular vectors below the noise's edge can still lead the calibration to a weak bicluster.
constexpr Size kFurther = 8;
constexpr int kSvdSteps = 5;

// Calls visit(feature, its cells evaluated at `state`).
template <typename Visit>
void each_feature(const Problem& problem, const State& state, const Workers& workers,
                  const Visit& visit) {
  const Dense scores = state.factors[kSamples].transpose();
  const Size p = problem.n_features();
  Blocks(p).run(
      workers, product_of(p, problem.n_samples(), 200), [&](Size, Size first, Size count) {
        Cells cells(problem, kFeatures);
        for (Size j = first; j < first + count; ++j) {
          workers.monitor.check_at(static_cast<std::size_t>(j));
          cells.load(j, state.baseline.precisions);
          cells.evaluate(
              cells.natural(state.baseline, state.factors[kFeatures].row(j).transpose(), scores));
          visit(j, cells);
        }
      });
}

void estimate_sizes(Problem& problem, const State& state, const Workers& workers) {
  if (problem.size_is_free.isZero()) return;
  each_feature(problem, state, workers, [&](Size j, const Cells& cells) {
    if (problem.size_is_free[j] == 0) return;
    problem.sizes[j] = cells.matching_size(problem.data.n_observed(kFeatures, j) - 1);
  });
}

double likelihood_constant(const Problem& problem, const State& state, const Workers& workers) {
  Vector constants = Vector::Zero(problem.n_features());
  each_feature(problem, state, workers, [&](Size j, const Cells& cells) {
    if (j >= problem.n_gaussian) constants[j] = cells.constant();
  });
  return constants.sum();
}

// Gaussian cells are mostly read by products, and gain little from the copy.
void copy_by_sample(Problem& problem, const Workers& workers) {
  const Size p = problem.n_features();
  if (problem.data.is_sparse() || problem.n_gaussian == p) return;
  problem.by_sample.resize(problem.n_samples(), p);
  Blocks(p).run(workers, product_of(problem.by_sample.size(), 20),
                [&](Size, Size first, Size count) {
                  Dense rows(count, problem.n_samples());
                  Vector cells;
                  for (Size j = 0; j < count; ++j) {
                    problem.data.read(kFeatures, first + j, cells);
                    rows.row(j) = cells;
                  }
                  problem.by_sample.middleCols(first, count) = rows.transpose();
                });
}

State without_factors(Problem& problem, const Workers& workers) {
  const Size n = problem.n_samples();
  const Size p = problem.n_features();
  State state{{Dense(n, 0), Dense(p, 0)},
              {Vector::Zero(p), Dense::Zero(n, problem.layers.cols()), Vector::Ones(p)},
              Dense(p, 0)};
  const Vector sums = problem.data.times(kFeatures, Dense::Ones(n, 1), workers);
  for (Size j = problem.n_gaussian; j < p; ++j) {
    const double mean = sums[j] / problem.data.n_observed(kFeatures, j);
    state.baseline.intercept[j] =
        std::log(problem.is_count[j] != 0 ? mean : mean / (problem.sizes[j] - mean));
  }
  for (int round = 0; round < 2; ++round) {
    Em(problem, workers).climb({0, 1}, {4, 1e-3}, state);
    estimate_sizes(problem, state, workers);
  }
  return state;
}

// From the residuals on the link's scale, as for a linear model. Sets the Gaussian precisions.
Factors rotated_factors(const Problem& problem, State& state, Size most, bool is_fixed,
                        Random& random, const Workers& workers) {
  const Size n = problem.n_samples();
  const Size p = problem.n_features();
  Cells cells(problem, kFeatures);
  const auto read = [&](Size j, Vector& values) {
    workers.monitor.check_at(static_cast<std::size_t>(j));
    cells.load(j, state.baseline.precisions);
    cells.evaluate(cells.natural(state.baseline, Vector(), Dense()));
    values = cells.link_residuals();
    for (const Size i : problem.data.missing(kFeatures, j)) {
      values[i] = std::numeric_limits<double>::quiet_NaN();
    }
  };
  FactorProblem linear{NumericData(n, p, false, read), Vector::Ones(n), Vector::Ones(p), true,
                       false};
  const Factors vectors = standardise(linear, most, random, workers);
  Factors factors = sparse_start(linear, vectors, most, random, workers);
  const Size room = most - factors[kSamples].cols();
  const Size n_further = is_fixed ? room : std::min(room, kFurther);
  if (n_further > 0) {
    TruncatedSvd svd(n);
    const Factors known =
        joined({vectors[kSamples].leftCols(1), vectors[kFeatures].leftCols(1)}, factors);
    const Size width = std::min(n, n_further + 8);
    for (int step = 0; step < kSvdSteps; ++step)
      svd.iterate(linear.data, known, width, random, workers);
    Factors further = svd.factors(n_further);
    if (further[kFeatures].allFinite()) rotate_to_sparse(further, random, workers);
    factors = joined(factors, further);
  }
  state.baseline.precisions.head(problem.n_gaussian) =
      linear.feature_scale.head(problem.n_gaussian).cwiseAbs2();
  factors[kFeatures].array().colwise() /= linear.feature_scale.array();
  for (Dense& side : factors) side = side.array().isFinite().select(side, 0);
  return factors;
}

// An entry at zero stays there unless it is as many standard errors out as BIC asks for.
Penalties first_penalties(const Problem& problem, const State& state,
                          const Vector& typical_weights) {
  const Factors& factors = state.factors;
  const Vector weights = noise_weights(problem, state.baseline, typical_weights);
  const double errors =
      std::sqrt(std::log1p(product_of(problem.n_samples(), problem.n_features())));
  if (factors[kSamples].cols() == 0) return {0, 1};
  const Vector by_factor = factors[kSamples].colwise().squaredNorm();
  const double of_loading = quantile(by_factor, 0.5) * quantile(weights, 0.5);
  const double of_score = quantile(factors[kFeatures].cwiseAbs2().transpose() * weights, 0.5);
  return {std::log(errors * std::sqrt(of_loading + 1)) - kRateVariance,
          errors * std::sqrt(of_score + 1)};
}

State first_factors(State state, Size n_factors) {
  for (Dense& side : state.factors) side = side.leftCols(n_factors).eval();
  return state;
}

// The link's residuals are not quite linear in the factors, which gives the SVD further ones. They
// fade in a few iterations under light penalties.
void fit_likelihood(const Problem& problem, Size n_real, Start& start, const Workers& workers) {
  constexpr double kLighter = 7;
  State real = first_factors(start.state, n_real);
  const Penalties usual = first_penalties(problem, real, start.typical_weights);
  const Penalties light{usual.loadings - std::log(kLighter), usual.scores / kLighter};
  settle_log_rates(problem, light, real, workers);
  Em(problem, workers).climb(light, {8, 1e-3}, real);
  for (const Axis axis : {kSamples, kFeatures}) {
    start.state.factors[axis].leftCols(n_real) = real.factors[axis];
  }
  start.state.baseline = real.baseline;
}

}  // namespace

Start find_start(Problem& problem, Size most, bool is_fixed, Random& random,
                 const Workers& workers) {
  Start start{without_factors(problem, workers), {}, Vector(problem.n_features()), {}};
  State& state = start.state;
  const State empty = state;
  const auto weigh_features = [&] {
    each_feature(problem, empty, workers, [&](Size j, const Cells& cells) {
      start.typical_weights[j] = cells.curvatures().sum() / problem.data.n_observed(kFeatures, j);
    });
  };
  weigh_features();
  adopt(problem, rotated_factors(problem, state, most, is_fixed, random, workers), state);
  copy_by_sample(problem, workers);
  const bool has_most = !is_fixed && state.n_factors() == most;

  const std::array<std::pair<int, Size>, 3> stages{{{2, 2 * kFurther}, {3, kFurther}, {9, 0}}};
  for (const auto& [rounds, n_spared] : stages) {
    const Size n_real = screen(problem, rounds, is_fixed ? most : n_spared, start, workers);
    if (n_spared == 2 * kFurther && problem.n_gaussian < problem.n_features()) {
      fit_likelihood(problem, n_real, start, workers);
    }
    estimate_sizes(problem, first_factors(state, n_real), workers);
    weigh_features();
  }
  start.likelihood_constant = likelihood_constant(problem, empty, workers);
  start.is_full = has_most && 2 * state.n_factors() > most;
  start.penalties = first_penalties(problem, state, start.typical_weights);
  return start;
}

}  // namespace bayesbiclust::gbc
