#include "bbc/views.h"

#include <algorithm>
#include <numeric>

#include "core/associations.h"
#include "core/categorical_gram.h"
#include "core/components.h"
#include "core/kmeans.h"

namespace bayesbiclust::bbc {

std::vector<View> choose_views(const Model& model, Random& random, Monitor& monitor) {
  View by_prior = model.feature_prior;
  const double highest = *std::max_element(by_prior.begin(), by_prior.end());
  for (double& weight : by_prior) weight = highest > 0 ? weight / highest : 1;

  std::vector<std::size_t> all(model.data.n_samples());
  std::iota(all.begin(), all.end(), 0);
  const CategoricalGram gram(model.data, all, by_prior, model.kernels, monitor);
  const Matrix scores = leading_components(gram, all.size(), 1, random);
  const double eigenvalue =
      std::inner_product(scores.row(0), scores.row(all.size()), scores.row(0), 0.0);
  if (eigenvalue > 2 * gram.noise_edge()) return {by_prior};

  View associated = association_weights(model.data, random, monitor);
  for (std::size_t j = 0; j < associated.size(); ++j) associated[j] *= by_prior[j];
  if (*std::max_element(associated.begin(), associated.end()) == 0) return {by_prior};
  return {by_prior, associated};
}

Labels divide(const Model& model, const View& view, const std::vector<std::size_t>& samples,
              std::size_t k, Random& random, Monitor& monitor) {
  constexpr std::size_t kMostComponents = 30;
  const CategoricalGram gram(model.data, samples, view, model.kernels, monitor);
  const std::size_t n_components = std::clamp<std::size_t>(k - 1, 1, kMostComponents);
  return kmeans(leading_components(gram, samples.size(), n_components, random), k, random, monitor);
}

}  // namespace bayesbiclust::bbc
