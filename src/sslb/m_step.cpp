#include "sslb/m_step.h"

#include <cmath>
#include <vector>

#include "core/lines.h"

namespace bayesbiclust::sslb {
namespace {

constexpr double kLeastShare = 1e-10;

// One factor's spike-and-slab lasso penalty.
class Penalty {
 public:
  // `curvature` is the factor's entry on the Gram's diagonal.
  Penalty(double share, double spike, double curvature)
      : curvature_(curvature),
        extra_(spike - kSlab),
        spike_odds_((1 - share) * spike / (share * kSlab)),
        at_zero_(kSlab + extra_ * spike_odds_ / (1 + spike_odds_)),
        jump_(std::sqrt(2 * curvature * std::log1p(spike_odds_))),
        least_noise_to_jump_(std::pow(jump_ / (at_zero_ - kSlab), 2)),
        beyond_spike_((std::log1p(extra_ * spike_odds_) + kLogPrecision) / extra_) {}

  // The new loading, from the partial residual's cross-product `z`.
  double update(double old, double z, double noise, double deviation) const {
    const double size = std::abs(z);
    if (old == 0 && size <= noise * at_zero_) return 0;
    const double threshold =
        noise > least_noise_to_jump_ ? jump_ * deviation + noise * kSlab : noise * at_zero_;
    if (size <= threshold) return 0;
    double rate = kSlab;
    if (std::abs(old) < beyond_spike_) {
      const double odds = spike_odds_ * std::exp(-extra_ * std::abs(old));
      rate += extra_ * odds / (1 + odds);
    }
    return std::copysign(std::max(size - noise * rate, 0.0), z) / curvature_;
  }

 private:
  static constexpr double kLogPrecision = 37;  // of a double

  double curvature_;
  double extra_;       // lambda_0 - lambda_1
  double spike_odds_;  // of a loading of 0
  double at_zero_;     // lambda*(0)
  double jump_;        // the root of -2 log p*(0) times the curvature
  double least_noise_to_jump_;
  double beyond_spike_;  // the size of a loading whose rate is the slab's, to rounding
};

std::vector<Penalty> penalties_of(const Dense& gram, const Spikes& spikes, const State& state) {
  std::vector<Penalty> penalties;
  penalties.reserve(static_cast<std::size_t>(state.n_factors()));
  for (Size c = 0; c < state.n_factors(); ++c) {
    penalties.emplace_back(state.feature_shares[c], spikes.loadings, gram(c, c));
  }
  return penalties;
}

// One pass of coordinate ascent over a feature's loadings, then its intercept. A value meets the
// later ones as they were and the earlier ones as they have become, so each row of the Gram is
// read once, and only if its value is not zero.
class Ascent {
 public:
  Ascent(Size k, bool has_intercept)
      : k_(k), has_intercept_(has_intercept), later_(k + 1), earlier_(k + 1) {}

  // Returns the expected sum of squared residuals, less that of the cells.
  double run(const Dense& gram, const double* targets, const std::vector<Penalty>& penalties,
             double noise, double* loadings, double& intercept) {
    later_ = intercept * gram.row(k_).transpose();
    earlier_.setZero();
    for (Size c = 1; c < k_; ++c) {
      if (loadings[c] != 0) add(loadings[c], &gram(c, 0), c, later_.data());
    }
    const double deviation = std::sqrt(noise);
    double change = 0;
    const auto count = [&](Size c, double value) {
      change += value * (gram(c, c) * value + 2 * (earlier_[c] - targets[c]));
    };
    for (Size c = 0; c < k_; ++c) {
      const double value = loadings[c] = penalties[static_cast<std::size_t>(c)].update(
          loadings[c], targets[c] - later_[c] - earlier_[c], noise, deviation);
      if (value == 0) continue;
      count(c, value);
      add(value, &gram(c, c + 1), k_ - c, &earlier_[c + 1]);
    }
    if (has_intercept_ && gram(k_, k_) > 0) intercept = (targets[k_] - earlier_[k_]) / gram(k_, k_);
    count(k_, intercept);
    return change;
  }

 private:
  void add(double multiple, const double* row, Size length, double* sum) const {
    kernels_.add_multiples(&multiple, {row, 0, 1, static_cast<std::size_t>(length)}, sum);
  }

  const Kernels& kernels_ = available_kernels().front();
  Size k_;
  bool has_intercept_;
  Vector later_;
  Vector earlier_;
};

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

Vector update_features(const FactorProblem& problem, const Vector& squares, const Moments& moments,
                       const Priors& priors, const Spikes& spikes, State& state,
                       const Workers& workers) {
  const Size p = problem.n_features();
  const Size k = state.n_factors();
  Dense& loadings = state.factors[kFeatures];
  const Dense targets = problem.data.times(
      kFeatures, side_by_side(state.factors[kSamples], problem.baseline), workers);
  const std::vector<Penalty> penalties = penalties_of(moments.gram, spikes, state);
  const auto update_block = [&](Size first, Size count) -> Dense {
    Ascent ascent(k, problem.has_intercept);
    Dense own;
    Dense sizes = Dense::Zero(1, k);
    for (Size j = first; j < first + count; ++j) {
      workers.monitor.check_at(static_cast<std::size_t>(j));
      const auto ascend = [&](const Dense& gram, const std::vector<Penalty>& by_factor) {
        return ascent.run(gram, targets.row(j).data(), by_factor, state.noise[j],
                          loadings.row(j).data(), state.intercept[j]);
      };
      const IndexSpan missing = problem.data.missing(kFeatures, j);
      if (missing.size > 0) own = moments.gram;
      for (const Index i : missing) own -= moments.by_sample[i];
      const double change = missing.size > 0 ? ascend(own, penalties_of(own, spikes, state))
                                             : ascend(moments.gram, penalties);
      state.noise[j] = (std::max(squares[j] + change, 0.0) + priors.noise_sum) /
                       (problem.data.n_observed(kFeatures, j) + kNoiseDegrees + 2);
      sizes.array() += (loadings.row(j).array() != 0).cast<double>();
    }
    return sizes;
  };
  Vector sizes = sum_blocks(p, workers, product_of(p, k + 100, 4 * k), update_block).transpose();
  state.feature_shares =
      (sizes.array() + priors.beta_shape) / (priors.beta_shape + 1 + static_cast<double>(p));
  return sizes;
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
  const auto sizes = [&](Axis axis) { return column_sums(factors[axis].cwiseAbs()); };
  Vector balance = sizes(kSamples).cwiseQuotient(sizes(kFeatures)).cwiseSqrt();
  for (Size c = 0; c < balance.size(); ++c) {
    if (!std::isnormal(balance[c])) balance[c] = 1;
  }
  scale_columns(balance.cwiseInverse(), factors[kSamples]);
  scale_columns(balance, factors[kFeatures]);
}

}  // namespace bayesbiclust::sslb
