// Some samples of a data set as points, centred on their own mean, with a missing cell at its
// feature's mean.
#pragma once

#include "core/matrix.h"

namespace bayesbiclust {

class Gram {
 public:
  virtual ~Gram() = default;

  // Adds X X' V to `result`, for vectors V of a padded width.
  virtual void add_product(const Matrix& vectors, Matrix& result) const = 0;

  // The sum of the coordinates' variances.
  virtual double variance() const = 0;
};

}  // namespace bayesbiclust
