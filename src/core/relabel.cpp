#include "core/relabel.h"

#include "core/assignment.h"

namespace bayesbiclust {

Labels Relabeller::add(const Partition& draw, const Matrix& probabilities) {
  const std::size_t n_clusters = draw.n_clusters();
  Matrix agreement(n_clusters, n_clusters);
  for (std::size_t i = 0; i < draw.n_items(); ++i) {
    if (draw.label(i) == draw.null_label()) continue;
    for (std::size_t k = 0; k < n_clusters; ++k) agreement(draw.label(i), k) += totals_(i, k);
  }
  Labels names = best_assignment(agreement);
  if (draw.has_null()) names.push_back(draw.null_label());

  for (std::size_t i = 0; i < draw.n_items(); ++i) {
    for (std::size_t k = 0; k < names.size(); ++k) totals_(i, names[k]) += probabilities(i, k);
  }
  ++n_draws_;
  return names;
}

Matrix Relabeller::mean() const {
  Matrix result = totals_;
  result.scale(1 / static_cast<double>(n_draws_));
  return result;
}

}  // namespace bayesbiclust
