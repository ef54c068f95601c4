#include "core/calibration.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/block_search.h"

namespace bayesbiclust {
namespace {

// Background features may shift the member samples by this many noise deviations. Anything wider
// is not negligible, and has to count as members.
constexpr double kWidestEffect = 1;
// No cell counts for more than one three deviations out, so that outliers make no bicluster.
constexpr double kMostCellGain = 4.5;
// Scores can follow any one feature, so a factor's best counts only as much as that of this rank.
// Among fewer features, it steers the scores too much to count at all.
constexpr Size kStandIn = 25;

struct Estimates {
  Dense values;
  Dense variances;
};

Vector mixture_scale(const CellModel& model, Size n, Axis axis, double power) {
  return model.has_levels() ? model.mixture_scale(axis, power) : Vector::Ones(n);
}

// One pass of coordinate steps over an axis. Before there are mixtures, nothing is shrunk.
//
// `doubts` are the posterior variances of the other side's means, factors x items, or empty if
// those means owe nothing to this side's. A cell has pulled the other side's mean by that variance
// times its weight, its residual and this item's mean, and so would echo that mean back. The echo
// is taken out: it is the Onsager term of approximate message passing.
Estimates reestimate(CellModel& model, Axis axis, const Dense& doubts, Memberships& memberships,
                     const Workers& workers) {
  const Size n = memberships.means[axis].rows();
  const Dense others = memberships.means[other(axis)].transpose();
  const Size k = others.rows();
  const std::vector<TwoGroups>& mixtures = memberships.mixtures[axis];
  const Vector scale = mixture_scale(model, n, axis, memberships.powers[axis]);
  Estimates estimates{Dense(n, k), Dense(n, k)};
  std::optional<NormalSums> sums;
  if (const auto cells = model.normal_cells()) {
    sums.emplace(*cells, axis, memberships.means, doubts, workers);
  }
  Blocks(n, 8).run(
      workers, product_of(n, others.cols(), 5 * k + 50), [&](Size, Size first, Size count) {
        const auto pass = [&](Size i, const Vector& echoes, const auto& estimate,
                              const auto& shift) {
          const double s = scale[i];
          for (Size c = 0; c < k; ++c) {
            double& mean = memberships.means[axis](i, c);
            const auto [heard, variance] = estimate(c, mean);
            const double value = heard - variance * mean * echoes[c];
            estimates.values(i, c) = value;
            estimates.variances(i, c) = variance;
            const double next = mixtures.empty() ? value
                                                 : s * mixtures[static_cast<std::size_t>(c)]
                                                           .posterior(value / s, variance / (s * s))
                                                           .mean;
            shift(c, next - mean);
            mean = next;
          }
        };
        const std::unique_ptr<Line> line = model.line(axis, others);
        for (Size i = first; i < first + count; ++i) {
          workers.monitor.check_at(static_cast<std::size_t>(i));
          if (sums && sums->has(i)) {
            NormalSums::Item item(*sums, i);
            pass(
                i, item.echoes(), [&](Size c, double mean) { return item.estimate(c, mean); },
                [&](Size c, double change) { item.shift(c, change); });
            if (axis == kFeatures) model.scale_dispersion(i, item.dispersion_ratio());
            continue;
          }
          line->load(i);
          line->refit_baseline(i);
          pass(
              i, doubts.size() > 0 ? dot_rows(doubts, line->weights) : Vector::Zero(k),
              [&](Size c, double mean) { return line->estimate(others.row(c).data(), mean); },
              [&](Size c, double change) { line->shift(others.row(c).data(), change); });
          if (axis == kFeatures)
            model.scale_dispersion(i, line->dispersion_ratio(model.n_observed(i)));
        }
      });
  return estimates;
}

// The widest standard deviation of a factor's background. That of the samples is free.
double widest_background(const Memberships& memberships, Axis axis, Size factor, double variance) {
  if (axis == kSamples || memberships.mixtures[kSamples].empty()) return 1e100;
  // A typical member's cell has about 1 / (their number) of the estimate's precision.
  const Array members = memberships.members[kSamples].col(factor);
  const Array squares = memberships.means[kSamples].col(factor).array().square();
  const double share = ((members * squares).sum() + 1e-200) / (squares.sum() + 1e-200);
  return kWidestEffect * std::sqrt(variance * (members.sum() + 1e-3) / share);
}

// Returns the log-likelihood of the estimates.
double fit_mixtures(const CellModel& model, const Estimates& estimates, const Vector& scale,
                    Axis axis, const Memberships& memberships, std::vector<TwoGroups>& mixtures,
                    const Workers& workers) {
  const Size k = estimates.values.cols();
  mixtures.resize(static_cast<std::size_t>(k));
  // An intercept can shift all scores, and the depth all loadings.
  const bool is_at_zero = axis == kFeatures && !model.has_depths();
  Vector log_likelihoods(k);
  Blocks(k, 1).run(
      workers, product_of(estimates.values.size(), 2000), [&](Size, Size first, Size count) {
        for (Size c = first; c < first + count; ++c) {
          const Vector variances = estimates.variances.col(c).array() / scale.array().square();
          const double noise = quantile(variances, 0.5);
          log_likelihoods[c] = mixtures[static_cast<std::size_t>(c)].fit(
              estimates.values.col(c).cwiseQuotient(scale), variances, noise,
              {widest_background(memberships, axis, c, noise), is_at_zero, axis == kSamples});
        }
      });
  return log_likelihoods.sum() - static_cast<double>(k) * scale.array().log().sum();
}

// Returns the posterior variances, factors x items.
Dense apply_mixtures(const CellModel& model, const Estimates& estimates, Axis axis,
                     Memberships& memberships, const Workers& workers) {
  const Size n = estimates.values.rows();
  const Vector scale = mixture_scale(model, n, axis, memberships.powers[axis]);
  memberships.members[axis].resizeLike(estimates.values);
  Dense doubts(estimates.values.cols(), n);
  const auto apply_factor = [&](Size c) {
    const TwoGroups& mixture = memberships.mixtures[axis][static_cast<std::size_t>(c)];
    const auto apply = [&](Size i, double odds) {
      const double s = scale[i];
      const auto posterior =
          mixture.posterior(estimates.values(i, c) / s, estimates.variances(i, c) / (s * s), odds);
      memberships.means[axis](i, c) = s * posterior.mean;
      memberships.members[axis](i, c) = posterior.member;
      doubts(c, i) = s * s * posterior.variance;
    };
    for (Size i = 0; i < n; ++i) apply(i, 1);
    if (axis == kFeatures) {
      const Array odds = model.prior_odds(memberships.members[axis].col(c), 1 - mixture.shares[0]);
      for (Size i = 0; i < n; ++i) {
        if (odds[i] != 1) apply(i, odds[i]);
      }
    }
  };
  // Neighbouring factors share cache lines, so a thread takes several.
  Blocks(doubts.rows(), 4)
      .run(workers, product_of(doubts.size(), 300), [&](Size, Size first, Size count) {
        for (Size c = first; c < first + count; ++c) apply_factor(c);
      });
  return doubts;
}

// From the other side's `doubts` to this side's.
Dense update_side(CellModel& model, Axis axis, bool chooses_power, const Dense& doubts,
                  Memberships& memberships, const Workers& workers) {
  const Estimates estimates = reestimate(model, axis, doubts, memberships, workers);
  const std::vector<double> powers =
      chooses_power ? std::vector{0.0, 0.5, 1.0} : std::vector{memberships.powers[axis]};
  double best = 0;
  for (const double power : powers) {
    std::vector<TwoGroups> mixtures;
    const double log_likelihood =
        fit_mixtures(model, estimates, mixture_scale(model, estimates.values.rows(), axis, power),
                     axis, memberships, mixtures, workers);
    if (power != powers.front() && log_likelihood <= best) continue;
    best = log_likelihood;
    memberships.powers[axis] = power;
    memberships.mixtures[axis] = mixtures;
  }
  return apply_mixtures(model, estimates, axis, memberships, workers);
}

// How noisy the samples are, and how heavy the tails of their residuals.
class Noise {
 public:
  Noise(CellModel& model, const Dense& loadings, Size n, const Workers& workers) : variances_(n) {
    constexpr Size kMostKept = 100000;
    const Size p = loadings.cols();
    const Size each = std::clamp<Size>(kMostKept / n, 1, p);
    Dense kept(n, each);
    Blocks(n, 8).run(
        workers, product_of(n, p, loadings.rows() + 50), [&](Size, Size first, Size count) {
          const std::unique_ptr<Line> line = model.line(kSamples, loadings);
          for (Size i = first; i < first + count; ++i) {
            line->load(i);
            const Array squares = line->weights * line->residuals.square();
            const auto n_cells = static_cast<double>((line->weights > 0).count() + 1);
            // Within chance, a sample's variance counts as 1.
            variances_[i] = std::max(squares.sum() / n_cells - 2 * std::sqrt(2 / n_cells), 1.0);
            for (Size c = 0; c < each; ++c)
              kept(i, c) = squares[(c * p / each + i) % p] / variances_[i];
          }
        });
    const Vector squares = sorted(Eigen::Map<const Vector>(kept.data(), kept.size()));
    // Only the squares between the two bounds on a gain need to be told apart.
    const Size size = squares.size();
    for (Size n_above = 0; n_above <= size; ++n_above) {
      const double rarity =
          -std::log((static_cast<double>(n_above) + 1e-3) / static_cast<double>(size + 1));
      // For a normal cell, the rarity is about square / 2 + log(1 + 1.25 * deviation).
      const double normal = rarity - std::log1p(std::sqrt(rarity));
      bounds_.push_back(std::clamp(normal, kAlwaysAllowed, kMostCellGain));
      if (normal <= kAlwaysAllowed || n_above == size) break;
      largest_.push_back(squares[size - 1 - n_above]);
    }
  }

  // What a cell's `gain` counts for. It is no more than a normal cell would gain that is as rare as
  // its `square` is among the residuals.
  double allowed(Size sample, double gain, double square) const {
    gain /= variances_[sample];
    if (gain <= kAlwaysAllowed) return gain;
    square /= variances_[sample];
    if (largest_.empty() || square < largest_.back()) return std::min(gain, bounds_.back());
    const auto below = std::lower_bound(largest_.begin(), largest_.end(), square, std::greater<>());
    return std::min(gain, bounds_[static_cast<std::size_t>(below - largest_.begin())]);
  }

 private:
  static constexpr double kAlwaysAllowed = 1;

  Vector variances_;
  std::vector<double> largest_;  // of the squares, in descending order
  std::vector<double> bounds_;   // by the number of squares that are larger than a cell's
};

// features x factors: what each member feature gains over the member samples' cells.
Dense feature_gains(CellModel& model, const Memberships& memberships, const Workers& workers) {
  const Dense scores = memberships.means[kSamples].transpose();
  const Dense& loadings = memberships.means[kFeatures];
  const Size n = scores.cols();
  const Size p = loadings.rows();
  const Vector scale = mixture_scale(model, n, kSamples, memberships.powers[kSamples]);
  const Noise noise(model, loadings.transpose(), n, workers);
  std::vector<std::vector<Size>> members(static_cast<std::size_t>(scores.rows()));
  for (Size i = 0; i < n; ++i) {
    for (Size c = 0; c < scores.rows(); ++c) {
      if (memberships.members[kSamples](i, c) > 0.5)
        members[static_cast<std::size_t>(c)].push_back(i);
    }
  }
  Dense gains = Dense::Zero(p, scores.rows());
  Blocks(p).run(workers, product_of(p, n, scores.rows() + 50), [&](Size, Size first, Size count) {
    const std::unique_ptr<Line> line = model.line(kFeatures, scores);
    const auto gain_of = [&](Size j, Size c) {
      const double centre = memberships.mixtures[kSamples][static_cast<std::size_t>(c)].centre;
      double gain = 0;
      for (const Size i : members[static_cast<std::size_t>(c)]) {
        const double term = (scores(c, i) - centre * scale[i]) * loadings(j, c);
        const double square = line->weights[i] * std::pow(line->residuals[i] + term, 2);
        gain += noise.allowed(i, line->loss(i, term), square);
      }
      return gain;
    };
    for (Size j = first; j < first + count; ++j) {
      if ((memberships.members[kFeatures].row(j).array() <= 0.5).all()) continue;
      line->load(j);
      for (Size c = 0; c < gains.cols(); ++c) {
        if (memberships.members[kFeatures](j, c) > 0.5) gains(j, c) = gain_of(j, c);
      }
    }
  });
  return gains;
}

// A graph that links a factor's features leaves fewer sets like them for noise to choose from. Each
// link raises the odds at both of its ends, so half of the log odds is saved, up to half the cost.
double prior_saving(const CellModel& model, const Memberships& memberships, Size factor) {
  const Array members = memberships.members[kFeatures].col(factor);
  const double share =
      1 - memberships.mixtures[kFeatures][static_cast<std::size_t>(factor)].shares[0];
  const Array odds = model.prior_odds(members, share).min(1 / std::max(share, 1e-9));
  return std::max((members > 0.5).select(odds.log(), 0).sum() / 2, 0.0);
}

Vector excess_gains(CellModel& model, const Memberships& memberships, const Workers& workers) {
  const Size n = memberships.means[kSamples].rows();
  const Size k = memberships.means[kSamples].cols();
  if (k == 0) return {};
  const Dense gains = feature_gains(model, memberships, workers);
  Vector excess(k);
  for (Size c = 0; c < k; ++c) {
    const auto size = [&](Axis axis) {
      return std::max<Size>((memberships.members[axis].col(c).array() > 0.5).count(), 1);
    };
    const Vector own = sorted(gains.col(c));
    const Size p = own.size();
    excess[c] = own.head(p - 1).sum() + (p >= kStandIn ? own[p - kStandIn] : 0) +
                prior_saving(model, memberships, c) -
                chance_gain(size(kSamples), n, size(kFeatures), p);
  }
  return excess;
}

}  // namespace

std::array<double, 2> Line::estimate(const double* regressor, double value) const {
  const auto [squares, products] = available_kernels().front().regress(
      weights.data(), regressor, residuals.data(), static_cast<std::size_t>(weights.size()));
  const double precision = squares + kUninformed;
  return {value + products / precision, 1 / precision};
}

void Line::shift(const double* regressor, double change) {
  const double multiple = -change;
  available_kernels().front().add_multiples(
      &multiple, {regressor, 0, 1, static_cast<std::size_t>(residuals.size())}, residuals.data());
}

void calibrate(CellModel& model, int rounds, Memberships& memberships, const Workers& workers) {
  Dense doubts;
  for (int round = 0; round < rounds; ++round) {
    for (const Axis axis : {kFeatures, kSamples}) {
      doubts = update_side(model, axis, model.has_levels() && round % 2 == 0, doubts, memberships,
                           workers);
      // Effects that add to a rate can have a skewed background. Without the echo, its tail drifts
      // into the members round by round.
      if (model.has_levels()) doubts = Dense();
    }
  }
  memberships.excess_gains = excess_gains(model, memberships, workers);
}

void calibrate_samples(CellModel& model, Memberships& memberships, const Workers& workers) {
  for (int round = 0; round < kCalibrationRounds; ++round) {
    apply_mixtures(model, reestimate(model, kSamples, Dense(), memberships, workers), kSamples,
                   memberships, workers);
  }
}

std::vector<Size> real_factors(const Memberships& memberships, const Vector& squares) {
  const double edge =
      noise_edge(memberships.means[kSamples].rows(), memberships.means[kFeatures].rows());
  std::vector<Size> real;
  for (Size c = 0; c < squares.size(); ++c) {
    if (memberships.excess_gains[c] > 0 || squares[c] > edge * edge) real.push_back(c);
  }
  return real;
}

}  // namespace bayesbiclust
