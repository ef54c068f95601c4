// What the search for coherent blocks needs to know of the values, before they are standardised.
// Missing cells are NaN.
#pragma once

#include "core/dense.h"

namespace bayesbiclust::patterns {

// A tie at either end of a feature's values, or of a sample's, is a limit of detection. Those cells
// agree whatever their true values are, so they become missing.
void hide_limits(Eigen::Ref<Eigen::MatrixXd> cells);

struct Description {
  Size n_observed;
  Size n_distinct;
  double centre;  // the median
  double spread;  // a normal's standard deviation, from the quartiles
  double step;    // the least gap between neighbouring values
};

Description describe(const Eigen::Ref<const Vector>& cells);

}  // namespace bayesbiclust::patterns
