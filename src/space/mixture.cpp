#include "space/mixture.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <utility>
#include <vector>

namespace bayesbiclust::space {

namespace {

// The tables of so many samples stay in the cache.
constexpr Size kSamplesAtOnce = 120;

// The columns from `first` on, and zeros up to a width that the kernel takes.
Dense padded_columns(const Table& table, Size first, Size count) {
  Dense result(table.rows(), static_cast<Size>(padded_width(static_cast<std::size_t>(count))));
  result.leftCols(count) = table.middleCols(first, count);
  result.rightCols(result.cols() - count).setZero();
  return result;
}

void add_to_groups(const Table& points, const Table& shares, GroupSums& groups) {
  const LongRows rows{points.data(), static_cast<std::size_t>(points.outerStride()),
                      static_cast<std::size_t>(points.rows()),
                      static_cast<std::size_t>(points.cols())};
  for (Size g = 0; g < shares.rows(); ++g) {
    groups.sizes[g] += shares.row(g).sum();
    if (points.size() > 0)
      available_kernels().front().dot_rows(shares.row(g).data(), rows, &groups.sums(g, 0));
  }
}

GroupSums no_sums(Size k, Size q) { return {Vector::Zero(k), Dense::Zero(k, q)}; }

}  // namespace

Dense scatter_of(const Table& points) {
  constexpr Size kAtOnce = 1024;
  Dense scatter = Dense::Zero(points.rows(), points.rows());
  for (Size first = 0; first < points.cols(); first += kAtOnce) {
    const auto some = points.middleCols(first, std::min(kAtOnce, points.cols() - first));
    scatter += product(some, some.transpose());
  }
  return scatter;
}

GroupSums sum_groups(const Table& points, const Table& shares) {
  GroupSums groups = no_sums(shares.rows(), points.rows());
  for (Size first = 0; first < points.cols(); first += kSamplesAtOnce) {
    const Size count = std::min(kSamplesAtOnce, points.cols() - first);
    add_to_groups(points.middleCols(first, count), shares.middleCols(first, count), groups);
  }
  return groups;
}

Mixture estimate_groups(const GroupSums& groups, const Dense& scatter, Size n_samples,
                        double width) {
  const Size q = scatter.rows();
  const auto n = static_cast<double>(n_samples);
  const Vector sizes = groups.sizes.array() + 1e-9;
  const Dense centres = groups.sums.array().colwise() / sizes.array();
  const double freedom = std::max(n - static_cast<double>(sizes.size()), 1.0);
  const double shrinkage = static_cast<double>(q) / (static_cast<double>(q) + n);
  Dense whitening = Dense::Identity(q, q);
  if (q > 0) {
    Eigen::MatrixXd covariance = (scatter - cross(centres, groups.sums)) / freedom;
    const Vector spreads =
        covariance.diagonal().cwiseMax(std::max(1e-9 * scatter.diagonal().mean() / n, 1e-300));
    covariance *= 1 - shrinkage;
    covariance.diagonal().array() += shrinkage * width * spreads.dot(spreads / spreads.sum());
    const Eigen::LLT<Eigen::MatrixXd> root(covariance);
    if (root.info() != Eigen::Success)
      throw std::runtime_error("The groups' covariance is not positive definite.");
    root.matrixU().solveInPlace(whitening);
  }
  return {whitening, product(centres, whitening), sizes, (1 - shrinkage) / freedom, width};
}

Weighed weigh_samples(const Mixture& mixture, const Table& points, const Table& shares,
                      const Workers& workers, const Kernels& kernels) {
  const Size k = mixture.sizes.size();
  const Size q = points.rows();
  const Size n = points.cols();
  const bool has_shares = shares.rows() > 0;
  // A point's product with this is the whitened point, and then its products with the centres.
  const Dense directions =
      side_by_side(mixture.whitening, product(mixture.whitening, mixture.centres.transpose()));
  const Dense between = product(mixture.centres, mixture.centres.transpose());
  const Vector squares = between.diagonal();
  Weighed all{Dense(k, n), Dense(k, n), no_sums(k, q)};
  const Blocks blocks(n, 4 * kSamplesAtOnce);
  std::vector<Weighed> parts(static_cast<std::size_t>(blocks.count()), {{}, {}, all.groups});
  blocks.run(workers, product_of(n, q + 20, q + 5 * k), [&](Size block, Size from, Size length) {
    Weighed& part = parts[static_cast<std::size_t>(block)];
    Dense log_weights;
    Dense probabilities;
    for (Size first = from; first < from + length; first += kSamplesAtOnce) {
      const Size count = std::min(kSamplesAtOnce, from + length - first);
      const Dense own = padded_columns(points, first, count);
      const Dense products = cross(directions, own);
      const Dense before = has_shares ? padded_columns(shares, first, count) : Dense();
      const Dense shared = has_shares ? product(between, before) : Dense();
      log_weights.resize(k, own.cols());
      probabilities.resize(k, own.cols());
      kernels.weigh_groups({static_cast<std::size_t>(own.cols()), static_cast<std::size_t>(q),
                            static_cast<std::size_t>(k), mixture.sizes.data(), squares.data(),
                            mixture.own_weight, products.data(), &products(q, 0), before.data(),
                            shared.data(), log_weights.data(), probabilities.data()});
      all.log_weights.middleCols(first, count) = log_weights.leftCols(count);
      all.probabilities.middleCols(first, count) = probabilities.leftCols(count);
      if (!has_shares) continue;
      add_to_groups(own.leftCols(count), probabilities.leftCols(count), part.groups);
      const Dense moves = (probabilities - before).leftCols(count).cwiseAbs();
      part.moved = std::max(part.moved, moves.maxCoeff());
      part.error += moves.squaredNorm();
    }
  });
  for (const Weighed& part : parts) {
    all.groups.sizes += part.groups.sizes;
    all.groups.sums += part.groups.sums;
    all.moved = std::max(all.moved, part.moved);
    all.error += part.error;
  }
  return all;
}

FittedMixture fit_mixture(const Table& points, const std::vector<Size>& labels,
                          const MixtureOptions& options, const Workers& workers) {
  const Size n = points.cols();
  Dense shares = Dense::Zero(*std::max_element(labels.begin(), labels.end()) + 1, n);
  Size i = 0;
  for (const Size label : labels) shares(label, i++) = 1;
  const Dense scatter = scatter_of(points) + static_cast<double>(n) * options.blur;
  GroupSums groups = sum_groups(points, shares);
  const auto step = [&](double width, int round) {
    FittedMixture next{estimate_groups(groups, scatter, n, width), {}, round};
    next.samples = weigh_samples(next.mixture, points, shares, workers);
    return next;
  };
  FittedMixture found = step(options.widths.front(), 1);
  std::vector<double> errors{found.samples.error};
  while (errors.size() < options.widths.size() && errors.front() > options.tolerance) {
    FittedMixture other = step(options.widths[errors.size()], 1);
    errors.push_back(other.samples.error);
    if (errors.back() < found.samples.error - options.tolerance) found = std::move(other);
  }
  const double enough = *std::min_element(errors.begin(), errors.end()) + options.tolerance;
  const auto best =
      std::find_if(errors.begin(), errors.end(), [&](double error) { return !(error > enough); });
  const double width = options.widths[static_cast<std::size_t>(best - errors.begin())];
  if (width != found.mixture.width) found = step(width, 1);
  while (found.rounds < options.most_rounds && found.samples.moved >= options.tolerance) {
    shares = std::move(found.samples.probabilities);
    groups = std::move(found.samples.groups);
    found.samples = {};
    found = step(width, found.rounds + 1);
  }
  return found;
}

}  // namespace bayesbiclust::space
