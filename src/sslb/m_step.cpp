#include "sslb/m_step.h"

#include <cmath>
#include <vector>

#include "core/lasso.h"

namespace bayesbiclust::sslb {
namespace {

constexpr double kLeastShare = 1e-10;

// One factor's spike-and-slab lasso penalty.
class Penalty {
 public:
  Penalty(double share, double spike)
      : extra_(spike - kSlab),
        spike_odds_((1 - share) * spike / (share * kSlab)),
        log_cost_(std::log1p(spike_odds_)),
        at_zero_(kSlab + extra_ * spike_odds_ / (1 + spike_odds_)) {}

  // The new loading, from the partial residual's cross-product `z` and the Gram's diagonal `s`.
  double update(double old, double z, double s, double noise) const {
    const double size = std::abs(z);
    if (old == 0 && size <= noise * at_zero_) return 0;
    const double spike_part = at_zero_ - kSlab;
    const double threshold = spike_part * spike_part * noise > 2 * s * log_cost_
                                 ? std::sqrt(2 * s * noise * log_cost_) + noise * kSlab
                                 : noise * at_zero_;
    if (size <= threshold) return 0;
    const double odds = spike_odds_ * std::exp(-std::min(extra_ * std::abs(old), 600.0));
    const double rate = kSlab + extra_ * odds / (1 + odds);
    return std::copysign(std::max(size - noise * rate, 0.0), z) / s;
  }

 private:
  double extra_;       // lambda_0 - lambda_1
  double spike_odds_;  // of a loading of 0
  double log_cost_;    // -log p*(0)
  double at_zero_;     // lambda*(0)
};

// One pass of coordinate ascent. `values` are a feature's loadings, then its intercept. Returns the
// expected sum of squared residuals, less that of the cells.
double ascend(const Dense& gram, const Eigen::Ref<const Vector>& targets,
              const std::vector<Penalty>& penalties, double noise, bool has_intercept,
              Vector& residuals, Vector& values) {
  const Size k = values.size() - 1;
  find_residuals(gram, targets, values, residuals);
  coordinate_pass(gram, residuals, values, [&](Size c, double z) {
    if (c < k)
      return penalties[static_cast<std::size_t>(c)].update(values[c], z, gram(c, c), noise);
    return has_intercept && gram(k, k) > 0 ? z / gram(k, k) : values[k];
  });
  return -values.dot(targets + residuals);
}

// The stick lengths that maximise the bound 1.16, from the expected sizes of the factors.
void update_sticks(const Vector& sizes, double n, double discount, Vector& sticks) {
  const Size k = sticks.size();
  Vector pieces(k);  // (1 - nu_m) times the product of the sticks before m: q_km up to a factor
  Vector broken(k);  // their running sum
  double rest = 1;
  for (Size m = 0; m < k; ++m) {
    pieces[m] = (1 - sticks[m]) * rest;
    broken[m] = pieces[m] + (m > 0 ? broken[m - 1] : 0);
    rest *= sticks[m];
  }
  for (Size l = 0; l < k; ++l) {
    double r = kConcentration + static_cast<double>(l + 1) * discount - 1;
    double s = -discount;
    for (Size m = l; m < k; ++m) {
      r += sizes[m] + (n - sizes[m]) * (broken[m] - broken[l]) / broken[m];
      s += (n - sizes[m]) * pieces[l] / broken[m];
    }
    sticks[l] = s > 0 ? std::clamp(r / (r + s), kLeastShare, 1 - 1e-6) : 1 - 1e-6;
  }
}

}  // namespace

void update_features(const FactorProblem& problem, const Vector& squares, const Moments& moments,
                     const Priors& priors, const Spikes& spikes, State& state,
                     const Workers& workers) {
  const Size p = problem.n_features();
  const Size k = state.n_factors();
  Dense& loadings = state.factors[kFeatures];
  const Dense targets = problem.data.times(
      kFeatures, side_by_side(state.factors[kSamples], problem.baseline), workers);
  std::vector<Penalty> penalties;
  for (Size c = 0; c < k; ++c) penalties.emplace_back(state.feature_shares[c], spikes.loadings);

  Blocks(p).run(workers, product_of(p, k + 100, 4 * k), [&](Size, Size first, Size count) {
    Dense own;
    Vector values(k + 1);
    Vector residuals(k + 1);
    for (Size j = first; j < first + count; ++j) {
      workers.monitor.check_at(static_cast<std::size_t>(j));
      const IndexSpan missing = problem.data.missing(kFeatures, j);
      if (missing.size > 0) own = moments.gram;
      for (const Index i : missing) own -= moments.by_sample[i];
      values.head(k) = loadings.row(j);
      values[k] = state.intercept[j];
      const double change =
          ascend(missing.size > 0 ? own : moments.gram, targets.row(j).transpose(), penalties,
                 state.noise[j], problem.has_intercept, residuals, values);
      loadings.row(j) = values.head(k);
      state.intercept[j] = values[k];
      state.noise[j] = (std::max(squares[j] + change, 0.0) + priors.noise_sum) /
                       (problem.data.n_observed(kFeatures, j) + kNoiseDegrees + 2);
    }
  });
  const Vector sizes = state.loading_counts();
  state.feature_shares =
      (sizes.array() + priors.beta_shape) / (priors.beta_shape + 1 + static_cast<double>(p));
}

void update_score_variances(const Moments& moments, const Spikes& spikes, State& state) {
  const double spike = spikes.scores * spikes.scores;
  const auto rates = spike + state.in_slab.array() * (kSlab * kSlab - spike);
  const auto squares = moments.score_squares.array();
  // Equation 1.13, in a form that does not cancel.
  state.score_variances = 2 * squares / (1 + (1 + 4 * rates * squares).sqrt());
}

void update_sample_shares(const Priors& priors, State& state) {
  const Vector sizes = state.in_slab.colwise().sum();
  const auto n = static_cast<double>(state.in_slab.rows());
  if (!priors.share.breaks_sticks) {
    state.sample_shares = (sizes.array() + priors.beta_shape) / (priors.beta_shape + 1 + n);
    return;
  }
  update_sticks(sizes, n, priors.share.discount, state.sticks);
  double share = 1;
  for (Size c = 0; c < sizes.size(); ++c) {
    share *= state.sticks[c];
    state.sample_shares[c] = std::max(share, kLeastShare);
  }
}

void rescale(State& state) {
  Factors& factors = state.factors;
  Vector balance = column_sums(factors[kSamples].cwiseAbs())
                       .cwiseQuotient(column_sums(factors[kFeatures].cwiseAbs()))
                       .cwiseSqrt();
  for (Size c = 0; c < balance.size(); ++c) {
    if (!std::isnormal(balance[c])) balance[c] = 1;
  }
  factors[kSamples] *= balance.cwiseInverse().asDiagonal();
  factors[kFeatures] *= balance.asDiagonal();
}

}  // namespace bayesbiclust::sslb
