#include "core/number_gram.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"

namespace bayesbiclust {
namespace {

// to += factor * from, for a padded width.
void add_multiple(double* __restrict to, const double* __restrict from, double factor,
                  std::size_t width) {
  for (std::size_t c = 0; c < width; c += kRowStep) {
    for (std::size_t lane = 0; lane < kRowStep; ++lane) to[c + lane] += factor * from[c + lane];
  }
}

}  // namespace

template <typename Visit>
void NumberGram::for_cells(const Visit& visit) const {
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    monitor_.check_at(i);
    const double* value = data_.values(samples_[i]);
    const double inverse_size = 1 / data_.size(samples_[i]);
    for (const Index j : data_.features(samples_[i])) {
      visit(i, j, are_counts_ ? std::sqrt(*value * inverse_size) : *value);
      ++value;
    }
  }
}

NumberGram::NumberGram(const NumberRows& data, bool are_counts,
                       const std::vector<std::size_t>& samples, const double* weights,
                       Monitor& monitor)
    : data_(data),
      are_counts_(are_counts),
      samples_(samples),
      monitor_(monitor),
      means_(data.n_features()),
      precisions_(data.n_features()) {
  // Without it, a count seen in two samples would make a component of its own.
  constexpr double kVarianceFloor = 0.02;
  std::vector<double> observed(means_.size(), static_cast<double>(samples.size()));
  std::vector<double> squares(means_.size());
  for_cells([&](std::size_t /*i*/, Index j, double value) {
    if (std::isnan(value)) {
      --observed[j];
    } else {
      means_[j] += value;
      squares[j] += value * value;
    }
  });
  for (std::size_t j = 0; j < means_.size(); ++j) {
    const double n = std::max(observed[j], 1.0);
    means_[j] /= n;
    const double variance = std::max(squares[j] / n - means_[j] * means_[j], 0.0);
    precisions_[j] = weights[j] / (variance + kVarianceFloor);
    variance_ += variance * precisions_[j];
  }
}

void NumberGram::add_product(const Matrix& vectors, Matrix& result) const {
  const std::size_t width = vectors.cols();
  const auto filled = [&](Index j, double value) { return std::isnan(value) ? means_[j] : value; };
  Matrix loadings(means_.size(), width);
  for_cells([&](std::size_t i, Index j, double value) {
    add_multiple(loadings.row(j), vectors.row(i), filled(j, value), width);
  });
  std::vector<double> total(width);
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    add_multiple(total.data(), vectors.row(i), 1, width);
  }
  std::vector<double> centre(width);
  for (std::size_t j = 0; j < means_.size(); ++j) {
    for (std::size_t c = 0; c < width; ++c) {
      loadings(j, c) = (loadings(j, c) - means_[j] * total[c]) * precisions_[j];
    }
    add_multiple(centre.data(), loadings.row(j), means_[j], width);
  }
  for_cells([&](std::size_t i, Index j, double value) {
    add_multiple(result.row(i), loadings.row(j), filled(j, value), width);
  });
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    add_multiple(result.row(i), centre.data(), -1, width);
  }
}

}  // namespace bayesbiclust
