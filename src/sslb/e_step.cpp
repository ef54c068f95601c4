#include "sslb/e_step.h"

#include <algorithm>

#include "core/lines.h"

namespace bayesbiclust::sslb {
namespace {

constexpr auto kLanes = static_cast<Size>(kBatch);
// A block of samples sets up and sums a whole batch of covariances, which these bounds make up for.
constexpr Size kLeastBatched = 32;
constexpr Size kMostBatches = 16;

// The covariances V of a few samples at a time, as packed lower triangles side by side.
class Batch {
 public:
  explicit Batch(Size k)
      : k_(k),
        entries_(kLanes, k * (k + 1) / 2),
        sums_(Lanes::Zero(kLanes, entries_.cols())),
        work_(kLanes, k),
        panels_(kLanes, k * static_cast<Size>(kInvertWork)) {}

  // A lane past the last sample repeats it. Writes the posterior means and mean squares.
  void solve(const FactorProblem& problem, const Dense& precision, const Dense& weighted,
             const Dense& targets, Size first, Size count, State& state, Dense& score_squares) {
    for (Size r = 0, e = 0; r < k_; ++r) {
      for (Size c = 0; c <= r; ++c) entries_.col(e++).setConstant(precision(r, c));
    }
    Lanes rights(kLanes, k_);
    for (Size lane = 0; lane < kLanes; ++lane) {
      const Size i = first + std::min(lane, count - 1);
      rights.row(lane) = targets.row(i);
      for (Size r = 0; r < k_; ++r) entries_(lane, at(r, r)) += 1 / state.score_variances(i, r);
      for (const Size j : problem.data.missing(kSamples, i)) {
        rights.row(lane) += problem.baseline[i] * state.intercept[j] * weighted.row(j).array();
        for (Size r = 0; r < k_; ++r) {
          const double loading = state.factors[kFeatures](j, r);
          if (loading == 0) continue;
          entries_.row(lane).segment(at(r, 0), r + 1) -=
              loading * weighted.row(j).head(r + 1).array();
        }
      }
    }
    available_kernels().front().invert(entries_.data(), static_cast<std::size_t>(k_),
                                       panels_.data());
    work_.setZero();
    for (Size r = 0; r < k_; ++r) {
      Eigen::Array<double, kLanes, 1> sum = entries_.col(at(r, r)) * rights.col(r);
      for (Size c = 0; c < r; ++c) {
        sum += entries_.col(at(r, c)) * rights.col(c);
        work_.col(c) += entries_.col(at(r, c)) * rights.col(r);
      }
      work_.col(r) += sum;
    }
    state.factors[kSamples].middleRows(first, count) = work_.topRows(count);
    for (Size r = 0; r < k_; ++r) work_.col(r) = work_.col(r).square() + entries_.col(at(r, r));
    score_squares.middleRows(first, count) = work_.topRows(count);
    if (count < kLanes) entries_.bottomRows(kLanes - count).setZero();
    sums_ += entries_;
  }

  Dense covariance(Size lane) const { return unpack(entries_.row(lane)); }
  Dense total() const { return unpack(sums_.colwise().sum()); }

 private:
  using Lanes = Eigen::Array<double, kLanes, Eigen::Dynamic>;

  static Size at(Size row, Size column) { return row * (row + 1) / 2 + column; }

  Dense unpack(const Eigen::ArrayXd& packed) const {
    Dense matrix(k_, k_);
    for (Size r = 0; r < k_; ++r) {
      for (Size c = 0; c <= r; ++c) matrix(r, c) = matrix(c, r) = packed[at(r, c)];
    }
    return matrix;
  }

  Size k_;
  Lanes entries_;
  Lanes sums_;
  Lanes work_;
  Lanes panels_;  // for the kernel
};

void weigh_slab(const Spikes& spikes, State& state) {
  const double slab = kSlab * kSlab;
  const double spike = spikes.scores * spikes.scores;
  const Eigen::ArrayXd spike_odds = (1 / state.sample_shares.array() - 1) * spike / slab;
  const auto ratios = exp_of<Dense>(state.score_variances * ((slab - spike) / 2));
  state.in_slab = (1 + ratios.array().rowwise() * spike_odds.transpose()).inverse();
}

// Conjugate gradients from the present `scores`, for some samples at once. A sample's matrix is the
// `precision` plus the diagonal of its `ridges`. The next step of the EM goes on from the result,
// so it is enough to go most of the way.
void refine_scores(const Dense& precision, const Dense& ridges,
                   const Eigen::Ref<const Dense>& targets, Eigen::Ref<Dense> scores) {
  constexpr int kMostSteps = 6;
  constexpr double kEnough = 0.01;  // of the residuals' first sum of squares
  constexpr double kTiny = 1e-200;
  const Dense inverses = (ridges.rowwise() + precision.diagonal().transpose()).cwiseInverse();
  Dense residuals = targets - product(scores, precision) - scores.cwiseProduct(ridges);
  Dense directions = residuals.cwiseProduct(inverses);
  Vector sizes = residuals.cwiseProduct(directions).rowwise().sum().array() + kTiny;
  const double enough = kEnough * sizes.sum();
  for (int step = 0; step < kMostSteps && sizes.sum() > enough; ++step) {
    Dense images = product(directions, precision);
    for (Size i = 0; i < scores.rows(); ++i) {
      auto direction = directions.row(i);
      auto image = images.row(i);
      image += direction.cwiseProduct(ridges.row(i));
      const double length = sizes[i] / (direction.dot(image) + kTiny);
      scores.row(i) += length * direction;
      residuals.row(i) -= length * image;
      const auto scaled = residuals.row(i).cwiseProduct(inverses.row(i));
      const double next = residuals.row(i).dot(scaled) + kTiny;
      direction = scaled + next / sizes[i] * direction;
      sizes[i] = next;
    }
  }
}

// What the loadings and the cells say of the scores, as if no cell were missing.
struct Evidence {
  Evidence(const FactorProblem& problem, const State& state, const Workers& workers)
      : weighted(state.noise.cwiseInverse().asDiagonal() * state.factors[kFeatures]),
        precision(is_mostly_zero(weighted) ? sparse_gram(weighted, state.noise, workers)
                                           : cross(state.factors[kFeatures], weighted, workers)),
        targets(problem.data.times(kSamples, weighted, workers)) {
    Array of_intercept = Array::Zero(state.n_factors());
    add_rows(state.intercept, weighted, of_intercept);
    for (Size i = 0; i < targets.rows(); ++i) {
      targets.row(i).array() -= problem.baseline[i] * of_intercept.transpose();
    }
  }

  Dense weighted;  // the loadings over their noise
  Dense precision;
  Dense targets;
};

}  // namespace

Moments expect(const FactorProblem& problem, const Spikes& spikes, State& state,
               const Workers& workers) {
  const Size n = problem.n_samples();
  const Size k = state.n_factors();
  const Evidence evidence(problem, state, workers);
  Moments moments{{}, std::vector<Dense>(static_cast<std::size_t>(n)), Dense(n, k)};
  const auto with_baseline = [&](Size first, Size count) {
    const Dense scores = side_by_side(state.factors[kSamples].middleRows(first, count),
                                      problem.baseline.segment(first, count));
    return cross(scores, scores);
  };
  const Blocks blocks(n, std::max<Size>(kLeastBatched, n / kMostBatches / kLanes * kLanes));
  std::vector<Dense> covariances(static_cast<std::size_t>(blocks.count()));
  blocks.run(workers, product_of(n, k + 30, k * k), [&](Size block, Size begin, Size length) {
    Batch batch(k);
    for (Size first = begin; first < begin + length; first += kLanes) {
      workers.monitor.check();
      const Size count = std::min(kLanes, begin + length - first);
      batch.solve(problem, evidence.precision, evidence.weighted, evidence.targets, first, count,
                  state, moments.score_squares);
      for (Size lane = 0; lane < count; ++lane) {
        if (problem.data.missing(kSamples, first + lane).size == 0) continue;
        Dense& own = moments.by_sample[static_cast<std::size_t>(first + lane)];
        own = with_baseline(first + lane, 1);
        own.topLeftCorner(k, k) += batch.covariance(lane);
      }
    }
    covariances[static_cast<std::size_t>(block)] = batch.total();
  });
  moments.gram = sum_blocks(n, workers, product_of(n, k, k), with_baseline);
  for (const Dense& sum : covariances) moments.gram.topLeftCorner(k, k) += sum;
  weigh_slab(spikes, state);
  return moments;
}

Spread spread_of(const Moments& moments, const State& state, const Workers& workers) {
  const Dense& scores = state.factors[kSamples];
  const Size k = state.n_factors();
  const Vector precisions = column_sums(
      (state.factors[kFeatures].array().square().colwise() / state.noise.array()).matrix());
  const Dense own = (moments.score_squares - scores.cwiseAbs2()).cwiseMax(1e-200).cwiseInverse() -
                    state.score_variances.cwiseInverse();
  const Dense total = moments.gram.topLeftCorner(k, k) - cross(scores, scores, workers);
  const Vector scale = total.diagonal().cwiseMax(1e-200).cwiseSqrt().cwiseInverse();
  return {(own * precisions.cwiseInverse().asDiagonal()).cwiseMax(0).cwiseMin(1),
          scale.asDiagonal() * total * scale.asDiagonal()};
}

Moments expect_like(const Spread& spread, const FactorProblem& problem, const Spikes& spikes,
                    State& state, const Workers& workers) {
  const Size k = state.n_factors();
  const Evidence evidence(problem, state, workers);
  const Dense& precision = evidence.precision;
  const Dense ridges = state.score_variances.cwiseInverse();
  Dense& scores = state.factors[kSamples];
  constexpr Size kRefinedTogether = 72;  // samples, which stay in the cache
  Blocks(scores.rows(), kRefinedTogether)
      .run(workers, product_of(scores.size(), 4 * k), [&](Size, Size first, Size count) {
        refine_scores(precision, ridges.middleRows(first, count),
                      evidence.targets.middleRows(first, count), scores.middleRows(first, count));
      });
  const Dense variances =
      (spread.shares * precision.diagonal().asDiagonal() + ridges).cwiseInverse();
  const Dense all = side_by_side(scores, problem.baseline);
  Moments moments{cross(all, all, workers), {}, scores.cwiseAbs2() + variances};
  const Vector scale = column_sums(variances).cwiseSqrt();
  moments.gram.topLeftCorner(k, k) += scale.asDiagonal() * spread.correlations * scale.asDiagonal();
  weigh_slab(spikes, state);
  return moments;
}

}  // namespace bayesbiclust::sslb
