// Categorical data as points: one standardised indicator for each level but the baseline, with a
// missing cell at its feature's mean.
#pragma once

#include <cstddef>
#include <vector>

#include "core/categorical_data.h"
#include "core/kernels.h"
#include "core/matrix.h"
#include "core/monitor.h"

namespace bayesbiclust {

// A GramProduct for some of the samples, centred on their own mean.
class CategoricalGram {
 public:
  // A feature's variance is multiplied by its weight. `samples` must outlive this object.
  CategoricalGram(const CategoricalData& data, const std::vector<std::size_t>& samples,
                  const std::vector<double>& weights, const Kernels& kernels, Monitor& monitor);

  Matrix operator()(const Matrix& vectors) const;

  // The largest eigenvalue that independent features would give (Marchenko and Pastur 1967).
  double noise_edge() const;

 private:
  void standardise(std::size_t feature, const std::vector<double>& total, Matrix& loadings,
                   std::vector<double>& centre) const;

  const CategoricalData& data_;
  const std::vector<std::size_t>& samples_;
  const Kernels& kernels_;
  Monitor& monitor_;
  std::vector<double> means_;       // by slot
  std::vector<double> precisions_;  // by slot: the weight over the variance
};

}  // namespace bayesbiclust
