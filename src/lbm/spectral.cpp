#include "lbm/spectral.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/components.h"
#include "core/kmeans.h"
#include "core/log_math.h"
#include "lbm/row_sum.h"
#include "lbm/vem.h"

namespace bayesbiclust::lbm {
namespace {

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
    const Matrix table = padded(as_dense(by));
    RowSum sum(table);
    for (std::size_t i = 0; i < result.rows(); ++i) {
      monitor_.check_at(i);
      const double weight = cells_.weight(axis, i);
      cells_.for_stored(axis, i, [&](std::size_t j, double value) {
        if (std::isnan(value)) {
          value = mean_ * weight * cells_.weight(other(axis), j);
        } else if (!level_values_.empty()) {
          value = level_values_[static_cast<Index>(value)];
        }
        sum.add(j, value);
      });
      row(result, i) = (sum.take().head(width) - weight * centre) / std::sqrt(weight);
    }
    return result;
  }

 private:
  const Cells& cells_;
  Monitor& monitor_;
  std::vector<double> level_values_;
  double mean_ = 0;
};

// The numbers less their blocks' means.
class Residuals {
 public:
  Residuals(const Numbers& numbers, const Cells& cells, const State& state) : numbers_(numbers) {
    for (const Axis axis : {kSamples, kFeatures}) {
      Dense& basis = bases_[axis] = one_hot(state[axis]);
      for (Size i = 0; i < basis.rows(); ++i) {
        basis.row(i) *= std::sqrt(cells.weight(axis, static_cast<std::size_t>(i)));
      }
      const Vector lengths = basis.colwise().norm().array() + 1e-100;
      basis *= lengths.cwiseInverse().asDiagonal();
    }
    means_[kSamples] = cross(bases_[kSamples], whole_times(kSamples, bases_[kFeatures]));
    means_[kFeatures] = means_[kSamples].transpose();
  }

  Dense times(Axis axis, const Dense& by) const {
    return whole_times(axis, by) -
           product(bases_[axis], product(means_[axis], cross(bases_[other(axis)], by)));
  }

 private:
  Dense whole_times(Axis axis, const Dense& by) const {
    Matrix copy(static_cast<std::size_t>(by.rows()), static_cast<std::size_t>(by.cols()));
    as_dense(copy) = by;
    Matrix result = numbers_.times(axis, std::move(copy));
    return as_dense(result);
  }

  const Numbers& numbers_;
  std::array<Dense, 2> bases_;  // orthonormal
  std::array<Dense, 2> means_;
};

// Trial t looks for a block of this many items a side: a high one if t is even, and a low one if
// it is odd.
constexpr Size kTrials = 16;
Size trial_size(Size trial, Size n_items) {
  return std::clamp<Size>(Size{5} << static_cast<unsigned>(trial / 2 % 4), 1, (n_items + 1) / 2);
}

// Marks each trial's best items, and writes their total score.
Dense mark_best(const Dense& scores, Vector& totals) {
  Dense marks = Dense::Zero(scores.rows(), kTrials);
  std::vector<Size> order(static_cast<std::size_t>(scores.rows()));
  for (Size t = 0; t < kTrials; ++t) {
    const Vector signed_scores = (t % 2 == 0 ? 1 : -1) * scores.col(t);
    const auto last = order.begin() + trial_size(t, scores.rows());
    std::iota(order.begin(), order.end(), 0);
    std::partial_sort(order.begin(), last, order.end(), [&](Size a, Size b) {
      return std::pair(signed_scores[a], a) > std::pair(signed_scores[b], b);
    });
    std::for_each(order.begin(), last, [&](Size i) { marks(i, t) = 1; });
    totals[t] = marks.col(t).dot(signed_scores);
  }
  return marks;
}

}  // namespace

Embedding embed(const Model& model, std::size_t n_components, Random& random, Monitor& monitor) {
  const Numbers numbers(model.cells, random, monitor);
  const auto gram = [&](const Matrix& by) {
    return numbers.times(kSamples, numbers.times(kFeatures, by));
  };
  Embedding result;
  result[kSamples] = leading_components(gram, model.cells.size(kSamples), n_components, random);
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

State carve(const Model& model, State state, Random& random, Monitor& monitor) {
  constexpr int kSteps = 6;
  const Numbers numbers(model.cells, random, monitor);
  const Residuals residuals(numbers, model.cells, state);
  // Half of the trials set out from all the features, and half from a random half of them.
  std::array<Dense, 2> marks{Dense(),
                             Dense::Ones(static_cast<Size>(model.cells.size(kFeatures)), kTrials)};
  for (Size j = 0; j < marks[kFeatures].rows(); ++j) {
    for (Size t = kTrials / 2; t < kTrials; ++t)
      marks[kFeatures](j, t) = static_cast<double>(random.below(2));
  }
  Vector merits(kTrials);
  for (int step = 0; step < kSteps; ++step) {
    for (const Axis axis : {kSamples, kFeatures}) {
      marks[axis] = mark_best(residuals.times(axis, marks[other(axis)]), merits);
    }
  }
  // A block's z-score, over what chance gives the best block of its size.
  for (Size t = 0; t < kTrials; ++t) {
    double cells = 1;
    double choices = 0;
    for (const Dense& side : marks) {
      const auto size = static_cast<double>(trial_size(t, side.rows()));
      cells *= size;
      choices += size * (1 + std::log(static_cast<double>(side.rows()) / size));
    }
    merits[t] /= std::sqrt(cells * choices);
  }
  const auto best = static_cast<Size>(largest_at(merits.data(), kTrials));
  for (const Axis axis : {kSamples, kFeatures}) {
    Labels& labels = state[axis].labels;
    const std::size_t fresh = *std::max_element(labels.begin(), labels.end()) + 1;
    if (fresh == model.priors[axis].most()) continue;
    state[axis].number = fresh + 1;
    for (std::size_t i = 0; i < labels.size(); ++i) {
      if (marks[axis](static_cast<Size>(i), best) > 0) labels[i] = fresh;
    }
  }
  return state;
}

}  // namespace bayesbiclust::lbm
