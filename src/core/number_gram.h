// Numbers as points, with a standardised coordinate for each feature.
#pragma once

#include <cstddef>
#include <vector>

#include "core/gram.h"
#include "core/monitor.h"
#include "core/number_rows.h"

namespace bayesbiclust {

class NumberGram final : public Gram {
 public:
  // A feature's variance is multiplied by its weight. Counts are taken as sqrt(count / size), which
  // evens out their noise. `samples` must outlive this object.
  NumberGram(const NumberRows& data, bool are_counts, const std::vector<std::size_t>& samples,
             const double* weights, Monitor& monitor);

  void add_product(const Matrix& vectors, Matrix& result) const override;
  double variance() const override { return variance_; }

 private:
  // Calls visit(position among the samples, feature, value) for the stored cells.
  template <typename Visit>
  void for_cells(const Visit& visit) const;

  const NumberRows& data_;
  bool are_counts_;
  const std::vector<std::size_t>& samples_;
  Monitor& monitor_;
  std::vector<double> means_;
  std::vector<double> precisions_;  // the weight over the variance
  double variance_ = 0;
};

}  // namespace bayesbiclust
