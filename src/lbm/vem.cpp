#include "lbm/vem.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/log_math.h"
#include "lbm/row_sum.h"

namespace bayesbiclust::lbm {
namespace {

Vector added_cell(const Cells& cells) {
  const std::vector<double>& totals = cells.totals();
  const auto n_cells = static_cast<double>(cells.size(kSamples) * cells.size(kFeatures));
  return Eigen::Map<const Vector>(totals.data(), static_cast<Size>(totals.size())) * 0.01 / n_cells;
}

Dense with_added_cell(const Cells& cells, Dense stats) {
  const Vector added = added_cell(cells);
  Eigen::Map<Dense>(stats.data(), stats.size() / added.size(), added.size()).rowwise() +=
      added.transpose();
  return stats;
}

Vector log_shares(const Dense& probabilities) {
  return probabilities.colwise().mean().cwiseMax(1e-300).array().log();
}

// The bound in two parts: for the blocks, and for the updated side's labels.
struct Update {
  double blocks;
  double labels;
};

// Updates the parameters, then the probabilities.
Update update(const Model& model, const Dense& profiles, Dense& probabilities) {
  const Dense stats = cross(probabilities, profiles, model.kernels);
  const Dense coefficients = block_coefficients(model, stats);
  const Vector log_prior = log_shares(probabilities);
  Dense fits = product(profiles, coefficients.transpose(), model.kernels);
  Update result{(with_added_cell(model.cells, stats) - stats).cwiseProduct(coefficients).sum(), 0};
  Vector log_weights(fits.cols());
  for (Size i = 0; i < fits.rows(); ++i) {
    log_weights = fits.row(i).transpose() + log_prior;
    const double log_total = softmax(log_weights.data(), static_cast<std::size_t>(fits.cols()),
                                     probabilities.row(i).data());
    const double fit = probabilities.row(i).dot(fits.row(i));
    result.blocks += fit;
    result.labels += log_total - fit;
  }
  return result;
}

double hard_label_term(const Dense& probabilities) {
  return probabilities.colwise().sum().dot(log_shares(probabilities));
}

}  // namespace

Dense one_hot(const Clusters& clusters) {
  Dense result =
      Dense::Zero(static_cast<Size>(clusters.labels.size()), static_cast<Size>(clusters.number));
  for (std::size_t i = 0; i < clusters.labels.size(); ++i) {
    result(static_cast<Size>(i), static_cast<Size>(clusters.labels[i])) = 1;
  }
  return result;
}

Dense soft_profiles(const Cells& cells, Axis axis, const Dense& shares, Monitor& monitor) {
  const auto n_groups = static_cast<std::size_t>(shares.cols());
  const std::size_t n_stats = cells.n_stats();
  // Most items are in one group for certain, and then cost one addition.
  Labels certain(cells.size(other(axis)));
  Vector group_weights = Vector::Zero(shares.cols());
  for (std::size_t j = 0; j < certain.size(); ++j) {
    const auto row = shares.row(static_cast<Size>(j));
    const std::size_t best = largest_at(row.data(), n_groups);
    certain[j] = row[static_cast<Size>(best)] == 1 ? best : kNoLabel;
    group_weights += cells.weight(other(axis), j) * row.transpose();
  }
  Dense result(cells.size(axis), n_groups * n_stats);
  Dense sums(n_stats, n_groups);
  const Matrix table = padded(shares);
  std::vector<RowSum> uncertain(n_stats, RowSum(table));
  const auto add = [&](std::size_t j, Index stat, double amount) {
    if (certain[j] == kNoLabel) {
      uncertain[stat].add(j, amount);
    } else {
      sums(stat, static_cast<Size>(certain[j])) += amount;
    }
  };
  for (std::size_t i = 0; i < cells.size(axis); ++i) {
    monitor.check_at(i);
    sums.setZero();
    sums.row(0) = cells.weight(axis, i) * group_weights;
    if (cells.is_complete_levels()) {
      cells.for_stored(axis, i,
                       [&](std::size_t j, double level) { add(j, static_cast<Index>(level), 1); });
    } else {
      cells.for_departures(axis, i, add);
    }
    for (Size stat = 0; stat < sums.rows(); ++stat) {
      sums.row(stat) += uncertain[static_cast<std::size_t>(stat)].take().head(sums.cols());
      if (stat > 0 && cells.is_complete_levels()) sums.row(0) -= sums.row(stat);
    }
    Eigen::Map<Dense>(result.row(static_cast<Size>(i)).data(), sums.cols(), sums.rows()) =
        sums.transpose();
  }
  return result;
}

Dense block_coefficients(const Model& model, const Dense& stats) {
  const Dense padded = with_added_cell(model.cells, stats);
  Dense result(stats.rows(), stats.cols());
  for (Size at = 0; at < stats.size(); at += static_cast<Size>(model.cells.n_stats())) {
    model.family->best_coefficients(padded.data() + at, result.data() + at);
  }
  return result;
}

VemResult run_vem(const Model& model, const State& start, const VemOptions& options,
                  Monitor& monitor) {
  constexpr std::size_t kMostUpdates = 4;  // of one side, before the other's turn
  VemResult result{start, {one_hot(start[kSamples]), one_hot(start[kFeatures])}, {}};
  std::array<double, 2> label_terms{0, hard_label_term(result.probabilities[kFeatures])};
  double bound = kLogZero;
  const auto is_small = [&](double gain) { return gain <= options.tol * std::abs(bound); };
  for (std::size_t iteration = 0; iteration < options.max_iter && !result.converged; ++iteration) {
    const double before = bound;
    for (const Axis axis : {kSamples, kFeatures}) {
      const Dense profiles =
          soft_profiles(model.cells, axis, result.probabilities[other(axis)], monitor);
      for (std::size_t step = 0; step < kMostUpdates; ++step) {
        monitor.check();
        const Update terms = update(model, profiles, result.probabilities[axis]);
        label_terms[axis] = terms.labels;
        const double last = bound;
        bound = terms.blocks + label_terms[kSamples] + label_terms[kFeatures];
        if (is_small(bound - last)) break;
      }
      result.bounds.push_back(bound);
    }
    result.converged = is_small(bound - before);
  }
  for (const Axis axis : {kSamples, kFeatures}) {
    Clusters& clusters = result.state[axis];
    for (std::size_t i = 0; i < clusters.labels.size(); ++i) {
      clusters.labels[i] =
          largest_at(result.probabilities[axis].row(static_cast<Size>(i)).data(), clusters.number);
    }
  }
  return result;
}

double complete_log_likelihood(const Model& model, const State& state, Monitor& monitor) {
  const Dense samples = one_hot(state[kSamples]);
  const Dense features = one_hot(state[kFeatures]);
  const Dense stats = cross(samples, soft_profiles(model.cells, kSamples, features, monitor));
  return stats.cwiseProduct(block_coefficients(model, stats)).sum() + hard_label_term(samples) +
         hard_label_term(features);
}

}  // namespace bayesbiclust::lbm
