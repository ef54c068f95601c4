#include "core/factor_problem.h"

namespace bayesbiclust {

Vector FactorProblem::feature_means(const Workers& workers) const {
  Vector means = data.times(kFeatures, baseline, workers);
  const double total = baseline.squaredNorm();
  for (Size j = 0; j < n_features(); ++j) {
    double observed = total;
    for (const Size i : data.missing(kFeatures, j)) observed -= baseline[i] * baseline[i];
    means[j] /= std::max(observed, 1e-12 * total);
  }
  return means;
}

}  // namespace bayesbiclust
