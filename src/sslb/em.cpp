#include "sslb/em.h"

#include <algorithm>
#include <functional>

#include "sslb/e_step.h"
#include "sslb/m_step.h"

namespace bayesbiclust::sslb {
namespace {

constexpr double kFlatVariance = 100;
constexpr double kChiSquareMedian = 2.365973884375338;  // for kNoiseDegrees
constexpr double kMostMomentum = 0.9;
// With fewer factors the scores' covariances cost little beside the products with the data.
constexpr Size kLeastFactorsToReuse = 20;
constexpr int kMostReuses = 29;

// Those with at least two loadings, from the `counts` of these.
std::vector<Size> live_factors(const Vector& counts) {
  std::vector<Size> alive;
  for (Size c = 0; c < counts.size(); ++c) {
    if (counts[c] >= 2) alive.push_back(c);
  }
  return alive;
}

// Correlated factors turn slowly under EM. So each step starts further along the way of the last
// one (Nesterov 1983), the further the longer the steps have been steady. A mode is left as it is.
class Momentum {
 public:
  explicit Momentum(double most) : most_(most) {}

  // Returns the loadings that the step starts from, which the caller may drop columns of.
  Dense& carry(State& state) {
    Dense& loadings = state.factors[kFeatures];
    const Vector intercept = state.intercept;
    if (loadings.cols() != loadings_.cols()) n_steady_ = 0;
    if (most_ > 0 && n_steady_ > 2) {
      const double share = std::min(most_, (n_steady_ - 2.0) / (n_steady_ + 1.0));
      for (Size j = 0; j < loadings.rows(); ++j) {
        const auto reached = loadings.row(j).array();
        const auto before = loadings_.row(j).array();
        // A loading that has just entered or left has jumped, and is on no way. This is 1 for the
        // others, in a form that needs no branch.
        const auto is_on_way = (reached * before * 1e200).max(0).min(1);
        start_.row(j) = reached + share * is_on_way * (reached - before);
      }
      loadings_ = start_;
      loadings.swap(loadings_);
      state.intercept += share * (intercept - intercept_);
    } else {
      start_ = loadings_ = loadings;
    }
    intercept_ = intercept;
    return start_;
  }

  void record(double change) {
    constexpr double kJolt = 1.5;
    n_steady_ = change < kJolt * change_ ? n_steady_ + 1 : 0;
    change_ = change;
  }

 private:
  double most_;
  Dense loadings_;  // after the step before the last
  Dense start_;
  Vector intercept_;
  double change_ = 0;
  int n_steady_ = 0;
};

}  // namespace

Em::Em(const FactorProblem& problem, SharePrior share, Size most_factors, const Workers& workers)
    : problem_(problem),
      workers_(workers),
      squares_(problem.data.sums_of_squares(kFeatures)),
      means_(problem.feature_means(workers)) {
  Vector variances =
      squares_ -
      means_.cwiseProduct(problem.data.times(kFeatures, problem.baseline, workers).col(0));
  for (Size j = 0; j < variances.size(); ++j) {
    variances[j] = std::max(variances[j], 1e-12 * squares_[j]) /
                   std::max(problem.data.n_observed(kFeatures, j) - 1, 1.0);
  }
  // The noise prior's median is the 5% quantile of the features' variances. That is too high if
  // nearly all features carry signal, so where the noise is known it is the bound.
  const double low = quantile(variances, 0.05);
  priors_ = {share, 1 / static_cast<double>(most_factors),
             (problem.has_unit_noise ? std::min(low, 1.0) : low) * kChiSquareMedian};
}

State Em::state_from(const Factors& factors) const {
  const Size n = problem_.n_samples();
  const Size k = factors[kSamples].cols();
  State state{factors,
              Dense::Constant(n, k, kFlatVariance),
              Dense::Constant(n, k, 0.5),
              Vector::Zero(problem_.n_features()),
              Vector::Ones(problem_.n_features()),
              Vector::Constant(k, 0.5),
              Vector::Constant(k, 0.5),
              Vector::Constant(k, 0.9)};
  if (problem_.has_intercept) {
    // The prior wants most scores at 0. From any other centre it would mix factors to get there.
    Dense& scores = state.factors[kSamples];
    for (Size c = 0; c < k; ++c) {
      scores.col(c) -=
          quantile(scores.col(c).cwiseQuotient(problem_.baseline), 0.5) * problem_.baseline;
    }
    const Dense score_means = cross(scores, problem_.baseline) / problem_.baseline.squaredNorm();
    state.intercept = means_ - product(factors[kFeatures], score_means);
  }
  rescale(state);
  return state;
}

State Em::random_state(Size n_factors, Random& random) const {
  Dense loadings(problem_.n_features(), n_factors);
  std::generate_n(loadings.data(), loadings.size(), [&] { return random.normal(); });
  State state = state_from({Dense::Zero(problem_.n_samples(), n_factors), loadings});
  state.noise.setConstant(priors_.noise_sum / kChiSquareMedian);
  double* sticks = state.sticks.data();
  std::generate_n(sticks, n_factors, [&] { return random.uniform(); });
  std::sort(sticks, sticks + n_factors, std::greater<>());
  return state;
}

void Em::step(const Spikes& spikes, State& state) const {
  maximise(expect(problem_, spikes, state, workers_), spikes, state);
}

Vector Em::maximise(const Moments& moments, const Spikes& spikes, State& state) const {
  Vector counts = update_features(problem_, squares_, moments, priors_, spikes, state, workers_);
  update_score_variances(moments, spikes, state);
  update_sample_shares(priors_, state);
  rescale(state);
  return counts;
}

Rung Em::climb(const Spikes& spikes, const Stopping& stopping, State& state) const {
  // Stick-breaking expects the factors with the most samples first.
  state.keep(descending_order(state.in_slab.colwise().sum()));
  Rung rung{spikes, 0, false, 0, 0};
  const Dense& loadings = state.factors[kFeatures];
  Momentum momentum(stopping.hurries ? kMostMomentum : 0);
  const bool reuses = stopping.hurries && state.n_factors() >= kLeastFactorsToReuse &&
                      problem_.data.observed_share() == 1;
  Spread spread;
  Dense last_scores;
  int n_reuses = 0;  // that the spread has left
  while (!rung.converged && rung.iterations < stopping.max_iterations) {
    Dense& previous = momentum.carry(state);
    const bool is_exact = n_reuses == 0;
    // The rescaling moves the scores even at a mode, so they are refined from where they were.
    if (!is_exact) state.factors[kSamples].swap(last_scores);
    const Moments moments = is_exact ? expect(problem_, spikes, state, workers_)
                                     : expect_like(spread, problem_, spikes, state, workers_);
    if (reuses) last_scores = state.factors[kSamples];
    if (is_exact && reuses) spread = spread_of(moments, state, workers_);
    n_reuses =
        !is_exact ? n_reuses - 1 : std::min(3 * rung.iterations + 2, reuses ? kMostReuses : 0);
    const std::vector<Size> alive = live_factors(maximise(moments, spikes, state));
    if (static_cast<Size>(alive.size()) < state.n_factors()) {
      state.keep(alive);
      previous = columns_of(previous, alive);
      if (reuses) {
        spread.keep(alive);
        last_scores = columns_of(last_scores, alive);
      }
    }
    ++rung.iterations;
    const double change = (loadings - previous).norm();
    momentum.record(change);
    // Only an exact step may end the climb.
    if (change <= stopping.tolerance * loadings.norm()) {
      rung.converged = is_exact;
      n_reuses = 0;
    }
  }
  rung.n_factors = state.n_factors();
  rung.n_loadings = (loadings.array() != 0).count();
  return rung;
}

void score_samples(const FactorProblem& problem, const Spikes& spikes, State& state,
                   const Workers& workers) {
  constexpr int kSteps = 20;
  state.factors[kSamples].resize(problem.n_samples(), state.factors[kFeatures].cols());
  state.score_variances.setConstant(problem.n_samples(), state.n_factors(), kFlatVariance);
  for (int step = 0; step < kSteps; ++step) {
    update_score_variances(expect(problem, spikes, state, workers), spikes, state);
  }
}

}  // namespace bayesbiclust::sslb
