#include "sslb/calibration.h"

#include <cmath>

#include "core/block_search.h"
#include "sslb/line.h"

namespace bayesbiclust::sslb {
namespace {

// Background features may shift the member samples by this many noise deviations. Anything wider
// is not negligible, and has to count as members.
constexpr double kWidestEffect = 1;
// No cell counts for more than one three deviations out, so that outliers make no bicluster.
constexpr double kMostCellGain = 4.5;

struct Estimates {
  Dense values;
  Dense variances;
};

// What turns a mixture's values into those of each item, on the fitted scale.
Vector mixture_scale(const Problem& problem, const Calibration& calibration, Axis axis,
                     double power) {
  if (!problem.is_counts) return Vector::Ones(problem.data.size(axis));
  if (axis == kSamples) return problem.baseline.array().pow(2 * power - 1);
  const Array scale = problem.feature_scale;
  return scale * (calibration.feature_means.array() / scale).pow(power);
}

void update_intercept(const Problem& problem, Size j, Line& line, Calibration& calibration) {
  if (problem.has_intercept) {
    const double value = line.estimate(problem.baseline.array(), calibration.intercept[j])[0];
    line.residuals -= (value - calibration.intercept[j]) * problem.baseline.array();
    calibration.intercept[j] = value;
  }
}

// One pass of coordinate steps over an axis. Before there are mixtures, nothing is shrunk.
Estimates reestimate(const Problem& problem, Axis axis, Calibration& calibration,
                     const Workers& workers) {
  const Size n = problem.data.size(axis);
  const Dense others = calibration.means[other(axis)].transpose();
  const Size k = others.rows();
  const std::vector<TwoGroups>& mixtures = calibration.mixtures[axis];
  const Vector scale = mixture_scale(problem, calibration, axis, calibration.powers[axis]);
  Estimates estimates{Dense(n, k), Dense(n, k)};
  Blocks(n).run(workers, 5 * product_of(n, others.size()), [&](Size, Size first, Size count) {
    Line line(problem, calibration, axis, others);
    for (Size i = first; i < first + count; ++i) {
      workers.monitor.check_at(static_cast<std::size_t>(i));
      line.load(i);
      if (axis == kFeatures) update_intercept(problem, i, line, calibration);
      for (Size c = 0; c < k; ++c) {
        const auto regressor = others.row(c).transpose().array();
        double& mean = calibration.means[axis](i, c);
        const auto [value, variance] = line.estimate(regressor, mean);
        estimates.values(i, c) = value;
        estimates.variances(i, c) = variance;
        const double s = scale[i];
        const double next = mixtures.empty() ? value
                                             : s * mixtures[static_cast<std::size_t>(c)]
                                                       .posterior(value / s, variance / (s * s))
                                                       .mean;
        line.residuals -= (next - mean) * regressor;
        mean = next;
      }
      if (axis == kSamples) continue;
      // Ten cells' worth of the present value keep a feature with few cells from a variance of 0.
      const double squares = (line.weights * line.residuals.square()).sum();
      const double ratio = (squares + 10) / (problem.data.n_observed(kFeatures, i) + 9);
      calibration.dispersions[i] =
          std::max(calibration.dispersions[i] * ratio, problem.is_counts ? 1.0 : 0.0);
    }
  });
  return estimates;
}

// The widest standard deviation of a factor's background. That of the samples is free.
double widest_background(const Calibration& calibration, Axis axis, Size factor, double variance) {
  if (axis == kSamples || calibration.mixtures[kSamples].empty()) return 1e100;
  // A typical member's cell has about 1 / (their number) of the estimate's precision.
  const Array members = calibration.members[kSamples].col(factor);
  const Array squares = calibration.means[kSamples].col(factor).array().square();
  const double share = ((members * squares).sum() + 1e-200) / (squares.sum() + 1e-200);
  return kWidestEffect * std::sqrt(variance * (members.sum() + 1e-3) / share);
}

// Returns the log-likelihood of the estimates.
double fit_mixtures(const Problem& problem, const Estimates& estimates, const Vector& scale,
                    Axis axis, const Calibration& calibration, std::vector<TwoGroups>& mixtures,
                    const Workers& workers) {
  const Size k = estimates.values.cols();
  mixtures.resize(static_cast<std::size_t>(k));
  // An intercept can shift all scores, and the depth all loadings.
  const bool is_at_zero = axis == kFeatures && !problem.is_counts;
  Vector log_likelihoods(k);
  Blocks(k, 1).run(
      workers, product_of(estimates.values.size(), 2000), [&](Size, Size first, Size count) {
        for (Size c = first; c < first + count; ++c) {
          const Vector variances = estimates.variances.col(c).array() / scale.array().square();
          log_likelihoods[c] = mixtures[static_cast<std::size_t>(c)].fit(
              estimates.values.col(c).cwiseQuotient(scale), variances,
              {widest_background(calibration, axis, c, quantile(variances, 0.5)), is_at_zero});
        }
      });
  return log_likelihoods.sum() - static_cast<double>(k) * scale.array().log().sum();
}

void apply_mixtures(const Problem& problem, const Estimates& estimates, Axis axis,
                    Calibration& calibration) {
  const Vector scale = mixture_scale(problem, calibration, axis, calibration.powers[axis]);
  calibration.members[axis].resizeLike(estimates.values);
  for (Size i = 0; i < scale.size(); ++i) {
    Size c = 0;
    for (const TwoGroups& mixture : calibration.mixtures[axis]) {
      const double s = scale[i];
      const auto posterior =
          mixture.posterior(estimates.values(i, c) / s, estimates.variances(i, c) / (s * s));
      calibration.means[axis](i, c) = s * posterior.mean;
      calibration.members[axis](i, c++) = posterior.member;
    }
  }
}

void update_side(const Problem& problem, Axis axis, bool chooses_power, Calibration& calibration,
                 const Workers& workers) {
  const Estimates estimates = reestimate(problem, axis, calibration, workers);
  const std::vector<double> powers =
      chooses_power ? std::vector{0.0, 0.5, 1.0} : std::vector{calibration.powers[axis]};
  double best = 0;
  for (const double power : powers) {
    std::vector<TwoGroups> mixtures;
    const double log_likelihood =
        fit_mixtures(problem, estimates, mixture_scale(problem, calibration, axis, power), axis,
                     calibration, mixtures, workers);
    if (power != powers.front() && log_likelihood <= best) continue;
    best = log_likelihood;
    calibration.powers[axis] = power;
    calibration.mixtures[axis] = mixtures;
  }
  apply_mixtures(problem, estimates, axis, calibration);
}

Vector excess_gains(const Problem& problem, const Calibration& calibration,
                    const Workers& workers) {
  const Dense loadings = calibration.means[kFeatures].transpose();
  const Dense in_features =
      (calibration.members[kFeatures].array() > 0.5).cast<double>().transpose();
  const Size n = problem.n_samples();
  const Size k = loadings.rows();
  Dense gains = Dense::Zero(n, k);
  Blocks(n).run(workers, product_of(n, loadings.size()), [&](Size, Size first, Size count) {
    Line line(problem, calibration, kSamples, loadings);
    for (Size i = first; i < first + count; ++i) {
      line.load(i);
      for (Size c = 0; c < k; ++c) {
        if (calibration.members[kSamples](i, c) <= 0.5) continue;
        const double score = calibration.means[kSamples](i, c);
        for (Size j = 0; j < loadings.cols(); ++j) {
          if (in_features(c, j) != 0)
            gains(i, c) += std::min(line.loss(j, score * loadings(c, j)), kMostCellGain);
        }
      }
    }
  });
  Vector excess = gains.colwise().sum();
  for (Size c = 0; c < k; ++c) {
    const auto size = [&](Axis axis) {
      return std::max<Size>((calibration.members[axis].col(c).array() > 0.5).count(), 1);
    };
    excess[c] -= chance_gain(size(kSamples), n, size(kFeatures), problem.n_features());
  }
  return excess;
}

}  // namespace

Calibration calibrate(const Problem& problem, const Factors& factors, const Vector& intercept,
                      int rounds, const Workers& workers) {
  Calibration calibration;
  calibration.means = factors;
  calibration.intercept = intercept;
  calibration.feature_means = problem.feature_means(workers);
  calibration.dispersions = Vector::Ones(problem.n_features());
  for (int round = 0; round < rounds; ++round) {
    for (const Axis axis : {kFeatures, kSamples}) {
      update_side(problem, axis, problem.is_counts && round % 2 == 0, calibration, workers);
    }
  }
  calibration.excess_gains = excess_gains(problem, calibration, workers);
  return calibration;
}

void calibrate_samples(const Problem& problem, Calibration& calibration, const Workers& workers) {
  for (int round = 0; round < kCalibrationRounds; ++round) {
    apply_mixtures(problem, reestimate(problem, kSamples, calibration, workers), kSamples,
                   calibration);
  }
}

}  // namespace bayesbiclust::sslb
