#include "lbm/start.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/components.h"
#include "core/kmeans.h"
#include "lbm/climb.h"
#include "lbm/vem.h"

namespace bayesbiclust::lbm {
namespace {

constexpr std::size_t kComponents = 14;

// The data as one number a cell: centred, and divided by the root of its weight. A level stands for
// a random number, and a missing cell for the mean.
class Numbers {
 public:
  Numbers(const Cells& cells, Random& random, Monitor& monitor) : cells_(cells), monitor_(monitor) {
    const std::vector<double>& totals = cells.totals();
    double weight = totals[0];
    if (cells.kind() == Kind::kLevels) {
      level_values_ = {0, 1};
      while (level_values_.size() < totals.size()) level_values_.push_back(random.normal());
      for (std::size_t l = 1; l < totals.size(); ++l) {
        weight += totals[l];
        mean_ += level_values_[l] * totals[l];
      }
    } else {
      mean_ = totals[1];
    }
    mean_ /= std::max(weight, 1e-100);
  }

  // A row for each item of `axis`: the sum of its cells times the rows of `by`.
  Matrix times(Axis axis, Matrix by) const {
    const auto width = static_cast<Size>(by.cols());
    const auto row = [width](Matrix& matrix, std::size_t i) {
      return Eigen::Map<Vector>(matrix.row(i), width);
    };
    Vector centre = Vector::Zero(width);
    for (std::size_t j = 0; j < by.rows(); ++j) {
      row(by, j) /= std::sqrt(cells_.weight(other(axis), j));
      centre += mean_ * cells_.weight(other(axis), j) * row(by, j);
    }
    Matrix result(cells_.size(axis), by.cols());
    for (std::size_t i = 0; i < result.rows(); ++i) {
      monitor_.check_at(i);
      const double weight = cells_.weight(axis, i);
      auto sum = row(result, i);
      cells_.for_stored(axis, i, [&](std::size_t j, double value) {
        if (std::isnan(value)) {
          value = mean_ * weight * cells_.weight(other(axis), j);
        } else if (!level_values_.empty()) {
          value = level_values_[static_cast<Index>(value)];
        }
        sum += value * row(by, j);
      });
      sum = (sum - weight * centre) / std::sqrt(weight);
    }
    return result;
  }

 private:
  const Cells& cells_;
  Monitor& monitor_;
  std::vector<double> level_values_;
  double mean_ = 0;
};

}  // namespace

Embedding embed(const Model& model, Random& random, Monitor& monitor) {
  const Numbers numbers(model.cells, random, monitor);
  const auto gram = [&](const Matrix& by) {
    return numbers.times(kSamples, numbers.times(kFeatures, by));
  };
  Embedding result;
  result[kSamples] = leading_components(gram, model.cells.size(kSamples), kComponents, random);
  result[kFeatures] = numbers.times(kFeatures, result[kSamples]);
  for (std::size_t c = 0; c < result[kSamples].cols(); ++c) {
    double squares = 1e-100;
    for (std::size_t i = 0; i < result[kSamples].rows(); ++i) {
      squares += result[kSamples](i, c) * result[kSamples](i, c);
    }
    for (std::size_t j = 0; j < result[kFeatures].rows(); ++j) {
      result[kFeatures](j, c) /= std::sqrt(squares);
    }
  }
  for (const Axis axis : {kSamples, kFeatures}) {
    for (std::size_t i = 0; i < result[axis].rows(); ++i) {
      const double root = std::sqrt(model.cells.weight(axis, i));
      for (std::size_t c = 0; c < result[axis].cols(); ++c) result[axis](i, c) /= root;
    }
  }
  return result;
}

State cut(const Embedding& embedding, const std::array<std::size_t, 2>& numbers, Random& random,
          Monitor& monitor) {
  // The matrix of block means has no higher rank.
  const std::size_t rank = std::min({numbers[0], numbers[1], embedding[0].cols()});
  State state;
  for (const Axis axis : {kSamples, kFeatures}) {
    Matrix points(embedding[axis].rows(), rank);
    for (std::size_t i = 0; i < points.rows(); ++i) {
      std::copy_n(embedding[axis].row(i), rank, points.row(i));
    }
    state[axis] = {numbers[axis], kmeans(points, numbers[axis], random, monitor)};
  }
  return state;
}

State find_start(const Model& model, Random& random, Monitor& monitor) {
  constexpr VemOptions kRough{10, 1e-6};
  constexpr std::size_t kMostRounds = 10;
  State best;
  for (const Axis axis : {kSamples, kFeatures}) {
    best[axis] = {model.priors[axis].at_least(1), Labels(model.cells.size(axis))};
  }
  Board board(model, best, monitor);
  double highest = board.log_posterior();
  // Runs BEM2 and the greedy steps, and returns whether that made a new best.
  const auto improve = [&](const State& state, bool may_split) {
    board.reset(run_vem(model, state, kRough, monitor).state);
    for (const Axis axis : {kSamples, kFeatures}) {
      Side& side = board.face(axis);
      reshape(side, 1, may_split ? side.prior().most() : side.n_occupied(), random);
    }
    if (board.log_posterior() <= highest + 1e-6) return false;
    highest = board.log_posterior();
    best = board.state();
    return true;
  };

  const Embedding embedding = embed(model, random, monitor);
  const std::array<std::size_t, 2> most{model.priors[0].most(), model.priors[1].most()};
  for (std::size_t number = 2; number <= 16; number *= 2) {
    improve(cut(embedding, {std::min(number, most[0]), std::min(number, most[1])}, random, monitor),
            false);
    if (number >= std::max(most[0], most[1])) break;
  }
  for (std::size_t round = 0; round < kMostRounds; ++round) {
    if (!improve(State(best), true)) break;
  }
  return best;
}

}  // namespace bayesbiclust::lbm
