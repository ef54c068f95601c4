#include "core/neighbours.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace bayesbiclust {
namespace {

constexpr Size kGroup = 48;  // features whose distances come from one product

using Neighbours = std::vector<std::pair<double, Size>>;

// Missing cells are zeros, so the sums over all samples only have to lose the other's missing ones.
Neighbours distances(const NumericData& data, const Vector& squares, Size feature,
                     const Vector& cells, const Vector& products, const Dense& at_holes) {
  const IndexSpan holes = data.missing(kFeatures, feature);
  Vector sums = squares - at_holes.cwiseAbs2().colwise().sum().transpose() - 2 * products;
  Vector n_shared = Vector::Constant(sums.size(), data.n_observed(kFeatures, feature));
  for (const Size i : holes) {
    for (const Size j : data.missing(kSamples, i)) ++n_shared[j];
  }
  Neighbours result;
  for (Size j = 0; j < sums.size(); ++j) {
    for (const Size i : data.missing(kFeatures, j)) {
      sums[j] -= cells[i] * cells[i];
      --n_shared[j];
    }
    if (n_shared[j] > 0) result.emplace_back((sums[j] + squares[feature]) / n_shared[j], j);
  }
  return result;
}

Vector impute(const NumericData& data, const Vector& squares, Size feature, const Vector& cells,
              const Vector& products, Size k) {
  const IndexSpan holes = data.missing(kFeatures, feature);
  Dense at_holes(static_cast<Size>(holes.size), squares.size());
  Vector line;
  for (Size h = 0; h < at_holes.rows(); ++h) {
    data.read(kSamples, holes.data[h], line);
    at_holes.row(h) = line;
  }
  Neighbours heap = distances(data, squares, feature, cells, products, at_holes);
  std::make_heap(heap.begin(), heap.end(), std::greater<>());
  Vector sums = Vector::Zero(at_holes.rows());
  Vector counts = sums;
  for (; !heap.empty() && counts.minCoeff() < static_cast<double>(k); heap.pop_back()) {
    std::pop_heap(heap.begin(), heap.end(), std::greater<>());
    const Size nearest = heap.back().second;
    const IndexSpan lacks = data.missing(kFeatures, nearest);
    for (Size h = 0; h < at_holes.rows(); ++h) {
      if (counts[h] == static_cast<double>(k)) continue;
      if (std::binary_search(lacks.begin(), lacks.end(), holes.data[h])) continue;
      sums[h] += at_holes(h, nearest);
      ++counts[h];
    }
  }
  return sums.cwiseQuotient(counts);
}

}  // namespace

std::vector<Vector> impute_from_neighbours(const NumericData& data, Size k,
                                           const Workers& workers) {
  const Size n = data.size(kSamples);
  const Size p = data.size(kFeatures);
  std::vector<Size> holed;
  for (Size j = 0; j < p; ++j) {
    if (data.missing(kFeatures, j).size > 0) holed.push_back(j);
  }
  const Vector squares = data.sums_of_squares(kFeatures);
  std::vector<Vector> result(static_cast<std::size_t>(p));
  const auto n_holed = static_cast<Size>(holed.size());
  Blocks(n_holed, kGroup)
      .run(workers, product_of(n, p, n_holed), [&](Size, Size begin, Size length) {
        Vector cells;
        for (Size first = begin; first < begin + length; first += kGroup) {
          const Size* features = holed.data() + first;
          Dense group(n, std::min(kGroup, begin + length - first));
          for (Size g = 0; g < group.cols(); ++g) {
            data.read(kFeatures, features[g], cells);
            group.col(g) = cells;
          }
          const Dense products = data.times(kFeatures, group, {1, workers.monitor}).transpose();
          for (Size g = 0; g < group.cols(); ++g) {
            workers.monitor.check();
            result[static_cast<std::size_t>(features[g])] =
                impute(data, squares, features[g], group.col(g), products.row(g), k);
          }
        }
      });
  return result;
}

}  // namespace bayesbiclust
