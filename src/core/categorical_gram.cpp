#include "core/categorical_gram.h"

#include <algorithm>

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
  for (const std::size_t sample : samples) {
    for (const Index slot : data.by_sample()[sample]) ++means_[slot];
  }
  for (std::size_t j = 0; j < data.n_features(); ++j) {
    const std::size_t missing = data.first_slot(j) + data.n_levels(j);
    const double n_missing = data.has_missing(j) ? means_[missing] : 0;
    const double observed = std::max(static_cast<double>(samples.size()) - n_missing, 1.0);
    for (std::size_t slot = data.first_slot(j) + 1; slot < missing; ++slot) {
      means_[slot] /= observed;
      precisions_[slot] = weights[j] / (means_[slot] * (1 - means_[slot]) + kVarianceFloor);
    }
  }
}

void CategoricalGram::add_product(const Matrix& vectors, Matrix& result) const {
  const std::size_t width = vectors.cols();
  Matrix loadings(data_.n_slots(), width);
  std::vector<double> total(width);
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    monitor_.check_at(i);
    kernels_.add_to_rows(loadings, data_.by_sample()[samples_[i]], vectors.row(i));
    for (std::size_t c = 0; c < width; ++c) total[c] += vectors(i, c);
  }

  std::vector<double> centre(width);
  for (std::size_t j = 0; j < data_.n_features(); ++j) standardise(j, total, loadings, centre);

  std::vector<double> sum(width);
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    monitor_.check_at(i);
    kernels_.sum_rows(loadings, data_.by_sample()[samples_[i]], sum.data());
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
  for (std::size_t c = 0; c < total.size(); ++c) {
    const double observed = total[c] - (has_missing ? loadings(missing, c) : 0);
    double mean_score = 0;
    for (std::size_t slot = first + 1; slot < missing; ++slot) {
      loadings(slot, c) = (loadings(slot, c) - means_[slot] * observed) * precisions_[slot];
      mean_score += means_[slot] * loadings(slot, c);
    }
    if (has_missing) loadings(missing, c) = mean_score;
    centre[c] += mean_score;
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
