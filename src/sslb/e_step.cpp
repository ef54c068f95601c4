#include "sslb/e_step.h"

#include <Eigen/Cholesky>
#include <cmath>

namespace bayesbiclust::sslb {
namespace {

// The inverse of the lower triangle of `factor`, in a third of the work of a general solve.
void invert_lower(const Eigen::MatrixXd& factor, Dense& inverse) {
  for (Size i = 0; i < factor.rows(); ++i) {
    inverse.row(i).setZero();
    inverse(i, i) = 1;
    for (Size j = 0; j < i; ++j) inverse.row(i).head(j + 1) -= factor(i, j) * inverse.row(j).head(j + 1);
    inverse.row(i).head(i + 1) /= factor(i, i);
  }
}

void weigh_slab(const Spikes& spikes, State& state) {
  const double slab = kSlab * kSlab;
  const double spike = spikes.scores * spikes.scores;
  const Eigen::ArrayXd spike_odds = (1 / state.sample_shares.array() - 1) * spike / slab;
  const Dense ratios = (state.score_variances.array() * (slab - spike) / 2).max(-600).exp();
  state.in_slab = (1 + ratios.array().rowwise() * spike_odds.transpose()).inverse();
}

}  // namespace

Moments expect(const Problem& problem, const Spikes& spikes, State& state, const Workers& workers) {
  const Size n = problem.n_samples();
  const Size k = state.n_factors();
  const Dense& loadings = state.factors[kFeatures];
  Dense& scores = state.factors[kSamples];
  const Dense weighted = state.noise.cwiseInverse().asDiagonal() * loadings;
  const Dense precision = cross(loadings, weighted);
  Dense targets = residual_times(problem.data, {problem.baseline, state.intercept}, kSamples,
                                 weighted, workers);

  Moments moments{{}, std::vector<Dense>(static_cast<std::size_t>(n)), Dense(n, k)};
  const Blocks blocks(n, 16);
  std::vector<Dense> covariances(static_cast<std::size_t>(blocks.count()), Dense::Zero(k, k));
  blocks.run(workers, product_of(n, k + 10, k * k), [&](Size block, Size first, Size count) {
    Eigen::MatrixXd matrix(k, k);
    Dense root(k, k);  // V = root' root
    for (Size i = first; i < first + count; ++i) {
      workers.monitor.check_at(static_cast<std::size_t>(i));
      matrix = precision;
      matrix.diagonal() += state.score_variances.row(i).cwiseInverse();
      for (const Size j : problem.data.missing(kSamples, i)) {
        targets.row(i) += problem.baseline[i] * state.intercept[j] * weighted.row(j);
        for (Size c = 0; c < k; ++c) {
          if (loadings(j, c) != 0) matrix.col(c) -= loadings(j, c) * weighted.row(j);
        }
      }
      const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> in_place(matrix);
      invert_lower(matrix, root);
      const Dense covariance = cross(root, root);
      scores.row(i) = targets.row(i).lazyProduct(covariance);
      moments.score_squares.row(i) = scores.row(i).cwiseAbs2() + covariance.diagonal().transpose();
      covariances[static_cast<std::size_t>(block)] += covariance;
      if (problem.data.missing(kSamples, i).size == 0) continue;
      const Dense extended = side_by_side(scores.row(i), problem.baseline.row(i));
      Dense& own = moments.by_sample[static_cast<std::size_t>(i)];
      own = cross(extended, extended);
      own.topLeftCorner(k, k) += covariance;
    }
  });
  const Dense extended = side_by_side(scores, problem.baseline);
  moments.gram = cross(extended, extended);
  for (const Dense& sum : covariances) moments.gram.topLeftCorner(k, k) += sum;
  weigh_slab(spikes, state);
  return moments;
}

}  // namespace bayesbiclust::sslb
