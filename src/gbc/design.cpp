#include "gbc/design.h"

#include <algorithm>
#include <array>
#include <utility>

namespace bayesbiclust::gbc {

Design::Design(const Problem& problem, Axis axis, const State& state, const Workers& workers)
    : axis(axis),
      columns(side_by_side(
          state.factors[other(axis)],
          axis == kSamples ? problem.layers : Dense::Ones(problem.n_samples(), 1).eval())),
      ridges(Vector::Constant(columns.cols(), axis == kSamples ? kDepthRidge : kInterceptRidge)) {
  ridges.head(state.n_factors()).setConstant(axis == kSamples ? kScoreRidge : 0);
  const Size g = problem.n_gaussian;
  if (axis == kSamples) {
    weighted = state.baseline.precisions.head(g).asDiagonal() * columns.topRows(g);
  } else {
    weighted = columns;
  }
  gaussian_gram = cross(weighted, columns.topRows(weighted.rows()), workers);
}

Regressors::Regressors(const Dense& columns, const Workers& workers) {
  if (!is_mostly_zero(columns)) {
    rows_ = transposed(columns, workers);
    return;
  }
  table_ = padded(columns);
  stored_.resize(static_cast<std::size_t>(columns.cols()));
  for (Size at = 0; at < columns.rows(); ++at) {
    const double* entry = columns.row(at).data();
    for (Stored& regressor : stored_) {
      const double value = *entry++;
      if (value == 0) continue;
      regressor.places.push_back(static_cast<int>(at));
      regressor.values.push_back(value);
    }
  }
}

Vector Regressors::dots(const Array& values) const {
  if (!is_sparse()) return dot_rows(rows_, values);
  Vector result(static_cast<Size>(stored_.size()));
  for (Size c = 0; c < result.size(); ++c) {
    const Stored& regressor = stored_[static_cast<std::size_t>(c)];
    // Four sums, so that no addition waits for the last.
    std::array<double, 4> sums{};
    const auto term = [&](std::size_t e) {
      return regressor.values[e] * values[regressor.places[e]];
    };
    std::size_t e = 0;
    for (; e + 4 <= regressor.places.size(); e += 4) {
      sums = {sums[0] + term(e), sums[1] + term(e + 1), sums[2] + term(e + 2),
              sums[3] + term(e + 3)};
    }
    for (; e < regressor.places.size(); ++e) sums[0] += term(e);
    result[c] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
  return result;
}

void Regressors::add(const Eigen::Ref<const Vector>& multiples, Array& sum) const {
  if (!is_sparse()) {
    add_rows(multiples, rows_, sum);
    return;
  }
  for (Size c = 0; c < multiples.size(); ++c) {
    const double multiple = multiples[c];
    if (multiple == 0) continue;
    const Stored& regressor = stored_[static_cast<std::size_t>(c)];
    for (std::size_t e = 0; e < regressor.places.size(); ++e) {
      sum[regressor.places[e]] += multiple * regressor.values[e];
    }
  }
}

Vector Regressors::gram_row(Size row, const Array& weights, Size first) const {
  if (!is_sparse()) {
    const Size n = weights.size() - first;
    return dot_rows(rows_, weights.tail(n) * rows_.row(row).tail(n).transpose().array());
  }
  const Stored& regressor = stored_[static_cast<std::size_t>(row)];
  const std::vector<int>& places = regressor.places;
  const auto from = static_cast<std::size_t>(std::lower_bound(places.begin(), places.end(), first) -
                                             places.begin());
  std::vector<double> products(places.size() - from);
  for (std::size_t e = from; e < places.size(); ++e) {
    products[e - from] = weights[places[e]] * regressor.values[e];
  }
  Vector sum(static_cast<Size>(table_.cols()));
  available_kernels().front().weigh_rows(
      table_, {places.data() + from, products.data(), products.size()}, sum.data());
  return sum.head(static_cast<Size>(stored_.size()));
}

// Items with all their Gaussian cells share that part.
ItemGram::ItemGram(const Design& design, const Regressors& regressors, const Cells& cells,
                   Array weights, const Vector& values)
    : regressors_(regressors),
      weights_(std::move(weights)),
      first_(cells.lacks_gaussian() ? 0 : cells.n_gaussian()) {
  if (first_ == 0) {
    entries_.setZero(values.size(), values.size());
  } else {
    entries_ = (design.axis == kFeatures ? weights_[0] : 1) * design.gaussian_gram;
  }
  const bool has_more = first_ < weights_.size();
  // By symmetry, the whole costs as much as half of the rows.
  const bool waits = regressors.is_sparse() || 2 * (values.array() != 0).count() < values.size();
  is_pending_.setConstant(values.size(), has_more && waits);
  if (has_more && !waits) entries_ += regressors.gram(weights_, first_);
}

}  // namespace bayesbiclust::gbc
