#include "core/components.h"

#include "core/eigenpairs.h"

namespace bayesbiclust {

Matrix leading_components(const GramProduct& product, std::size_t n_samples,
                          std::size_t n_components, Random& random) {
  constexpr std::size_t kSpareComponents = 2;  // they speed up the convergence of the last wanted
  constexpr Size kMostProducts = 5;
  constexpr double kCloseEnough = 0.02;
  const auto times = [&](const Dense& vectors) -> Dense {
    Matrix image = product(padded(vectors));
    return as_dense(image).leftCols(vectors.cols());
  };
  const auto n = static_cast<Size>(n_samples);
  const auto block = static_cast<Size>(padded_width(n_components + kSpareComponents));
  const Spectrum found = leading_eigenpairs(
      {times, n}, {static_cast<Size>(n_components), block, kMostProducts, kCloseEnough},
      Dense(n, 0), random);
  const Size q = found.vectors.cols();
  Matrix scores(n_samples, static_cast<std::size_t>(q));
  as_dense(scores) = found.vectors * found.values.head(q).cwiseMax(0).cwiseSqrt().asDiagonal();
  return scores;
}

}  // namespace bayesbiclust
