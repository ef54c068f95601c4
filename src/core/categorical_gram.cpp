#include "core/categorical_gram.h"

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>

namespace bayesbiclust {

CategoricalGram::CategoricalGram(const CategoricalData& data,
                                 const std::vector<std::size_t>& samples, const double* weights,
                                 const Kernels& kernels, Monitor& monitor)
    : data_(data),
      samples_(samples),
      kernels_(kernels),
      monitor_(monitor),
      means_(data.n_slots()),
      precisions_(data.n_slots()) {
  // Without it, a level seen in two samples would make a component of its own.
  constexpr double kVarianceFloor = 0.02;
  for (std::size_t j = 0; j < data.n_features(); ++j) {
    if (weights[j] > 0) features_.push_back(j);
  }
  // A copy of so few cells is small, and repays its making within the first product.
  constexpr std::size_t kFewest = 4;
  if (kFewest * features_.size() <= data.n_features()) keep_weighted_cells();
  std::vector<Index> counts(data.n_slots());
  for (std::size_t i = 0; i < samples.size(); ++i) {
    for (const Index slot : cells(i)) ++counts[slot];
  }
  for (const std::size_t j : features_) {
    const std::size_t missing = data.first_slot(j) + data.n_levels(j);
    const double n_missing = data.has_missing(j) ? counts[missing] : 0;
    const double observed = std::max(static_cast<double>(samples.size()) - n_missing, 1.0);
    for (std::size_t slot = data.first_slot(j) + 1; slot < missing; ++slot) {
      means_[slot] = counts[slot] / observed;
      precisions_[slot] = weights[j] / (means_[slot] * (1 - means_[slot]) + kVarianceFloor);
    }
  }
}

void CategoricalGram::keep_weighted_cells() {
  std::vector<std::uint8_t> is_kept(data_.n_slots());
  for (const std::size_t j : features_) {
    std::fill(&is_kept[data_.first_slot(j)], is_kept.data() + data_.first_slot(j + 1), 1);
  }
  own_cells_.rebuild(samples_.size(), [&](const auto& emit) {
    for (std::size_t i = 0; i < samples_.size(); ++i) {
      for (const Index slot : data_.by_sample()[samples_[i]]) {
        if (is_kept[slot] != 0) emit(i, slot);
      }
    }
  });
  has_own_cells_ = true;
}

void CategoricalGram::add_product(const Matrix& vectors, Matrix& result) const {
  const std::size_t width = vectors.cols();
  Matrix loadings(data_.n_slots(), width);
  std::vector<double> total(width);
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    monitor_.check_at(i);
    kernels_.add_to_rows(loadings, cells(i), vectors.row(i));
    for (std::size_t c = 0; c < width; ++c) total[c] += vectors(i, c);
  }

  std::vector<double> centre(width);
  if (has_own_cells_) {
    for (const std::size_t j : features_) standardise(j, total, loadings, centre);
  } else {
    for (std::size_t j = 0; j < data_.n_features(); ++j) standardise(j, total, loadings, centre);
  }

  std::vector<double> sum(width);
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    monitor_.check_at(i);
    kernels_.sum_rows(loadings, cells(i), sum.data());
    for (std::size_t c = 0; c < width; ++c) result(i, c) += sum[c] - centre[c];
  }
}

// Turns a feature's sums of the vectors into loadings, and adds the mean sample's score to
// `centre`. The missing slot's row becomes that score, so that it cancels.
void CategoricalGram::standardise(std::size_t feature, const std::vector<double>& total,
                                  Matrix& loadings, std::vector<double>& centre) const {
  const std::size_t first = data_.first_slot(feature);
  const std::size_t missing = first + data_.n_levels(feature);
  const bool has_missing = data_.has_missing(feature);
  using Columns = Eigen::Array<double, kRowStep, 1>;
  for (std::size_t from = 0; from < total.size(); from += kRowStep) {
    double* missed = has_missing ? loadings.row(missing) + from : nullptr;
    Columns observed = Columns::Map(&total[from]);
    if (missed != nullptr) observed -= Columns::Map(missed);
    Columns mean_score = Columns::Zero();
    for (std::size_t slot = first + 1; slot < missing; ++slot) {
      auto row = Columns::Map(loadings.row(slot) + from);
      const Columns loading = (row - means_[slot] * observed) * precisions_[slot];
      row = loading;
      mean_score += means_[slot] * loading;
    }
    if (missed != nullptr) Columns::Map(missed) = mean_score;
    Columns::Map(&centre[from]) += mean_score;
  }
}

double CategoricalGram::variance() const {
  double variance = 0;
  for (std::size_t slot = 0; slot < means_.size(); ++slot) {
    variance += means_[slot] * (1 - means_[slot]) * precisions_[slot];
  }
  return variance;
}

}  // namespace bayesbiclust
