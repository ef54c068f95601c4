#include "bbc/views.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "core/components.h"
#include "core/kmeans.h"

namespace bayesbiclust::bbc {
namespace {

// The samples as points, with the coordinates of all families.
class Points {
 public:
  Points(const Model& model, const View& view, const std::vector<std::size_t>& samples,
         Monitor& monitor)
      : n_samples_(samples.size()) {
    const double* weights = view.data();
    for (const auto& set : model.sets) {
      grams_.push_back(set->gram(samples, weights, model.kernels, monitor));
      weights += set->feature_prior().size();
    }
  }

  Matrix components(std::size_t n_components, Random& random) const {
    const auto product = [&](const Matrix& vectors) {
      Matrix result(vectors.rows(), vectors.cols());
      for (const auto& gram : grams_) gram->add_product(vectors, result);
      return result;
    };
    return leading_components(product, n_samples_, n_components, random);
  }

  // The largest eigenvalue that independent features would give (Marchenko and Pastur 1967).
  double noise_edge() const {
    double variance = 0;
    for (const auto& gram : grams_) variance += gram->variance();
    const double root = std::sqrt(static_cast<double>(n_samples_)) + std::sqrt(variance);
    return root * root;
  }

 private:
  std::size_t n_samples_;
  std::vector<std::unique_ptr<Gram>> grams_;
};

}  // namespace

std::vector<View> choose_views(const Model& model, std::size_t sweeps, Random& random,
                               Monitor& monitor) {
  View by_prior = model.feature_prior();
  const double highest = *std::max_element(by_prior.begin(), by_prior.end());
  for (double& weight : by_prior) weight = highest > 0 ? weight / highest : 1;

  std::vector<std::size_t> all(model.n_samples);
  std::iota(all.begin(), all.end(), 0);
  const Points points(model, by_prior, all, monitor);
  const Matrix scores = points.components(1, random);
  const double eigenvalue =
      std::inner_product(scores.row(0), scores.row(all.size()), scores.row(0), 0.0);
  if (eigenvalue > 2 * points.noise_edge()) return {by_prior};

  View associated;
  for (const auto& set : model.sets) {
    for (const double weight : set->associations(4 * sweeps, random, monitor)) {
      associated.push_back(weight * by_prior[associated.size()]);
    }
  }
  if (*std::max_element(associated.begin(), associated.end()) == 0) return {by_prior};
  return {by_prior, associated};
}

Labels divide(const Model& model, const View& view, const std::vector<std::size_t>& samples,
              std::size_t k, Random& random, Monitor& monitor) {
  constexpr std::size_t kMostComponents = 30;
  const std::size_t n_components = std::clamp<std::size_t>(k - 1, 1, kMostComponents);
  const Points points(model, view, samples, monitor);
  return kmeans(points.components(n_components, random), k, random, monitor);
}

}  // namespace bayesbiclust::bbc
