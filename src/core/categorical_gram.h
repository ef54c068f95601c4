// Categorical data as points: one standardised indicator for each level but the baseline.
#pragma once

#include <cstddef>
#include <vector>

#include "core/categorical_data.h"
#include "core/gram.h"
#include "core/kernels.h"
#include "core/matrix.h"
#include "core/monitor.h"

namespace bayesbiclust {

class CategoricalGram final : public Gram {
 public:
  // A feature's variance is multiplied by its weight. `samples` must outlive this object.
  CategoricalGram(const CategoricalData& data, const std::vector<std::size_t>& samples,
                  const double* weights, const Kernels& kernels, Monitor& monitor);

  void add_product(const Matrix& vectors, Matrix& result) const override;
  double variance() const override;

 private:
  IndexSpan cells(std::size_t at) const {
    return has_own_cells_ ? own_cells_[at] : data_.by_sample()[samples_[at]];
  }
  void keep_weighted_cells();
  void standardise(std::size_t feature, const std::vector<double>& total, Matrix& loadings,
                   std::vector<double>& centre) const;

  const CategoricalData& data_;
  const std::vector<std::size_t>& samples_;
  const Kernels& kernels_;
  Monitor& monitor_;
  std::vector<std::size_t> features_;  // those with a weight
  // If these are few, the samples' cells of them.
  bool has_own_cells_ = false;
  IndexLists own_cells_;
  std::vector<double> means_;       // by slot
  std::vector<double> precisions_;  // by slot: the weight over the variance
};

}  // namespace bayesbiclust
