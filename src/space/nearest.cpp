#include "space/nearest.h"

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

namespace bayesbiclust::space {

Indices nearest_points(const Dense& points, Size n_candidates, Size k, const Workers& workers) {
  const Size n = points.rows();
  const Dense turned = points.topRows(n_candidates).transpose();
  const Vector halves = points.rowwise().squaredNorm() / 2;
  Indices result(n, k);
  Blocks(n).run(
      workers, product_of(n, n_candidates, points.cols() + 10), [&](Size, Size first, Size count) {
        const Dense products = product(points.middleRows(first, count), turned);
        std::vector<std::pair<double, int>> heap;
        for (Size i = 0; i < count; ++i) {
          heap.assign(static_cast<std::size_t>(k), {std::numeric_limits<double>::infinity(), 0});
          for (Size other = 0; other < n_candidates; ++other) {
            const double distance = halves[other] - products(i, other);
            if (distance >= heap.front().first || other == first + i) continue;
            std::pop_heap(heap.begin(), heap.end());
            heap.back() = {distance, static_cast<int>(other)};
            std::push_heap(heap.begin(), heap.end());
          }
          std::sort_heap(heap.begin(), heap.end());
          for (Size c = 0; c < k; ++c)
            result(first + i, c) = heap[static_cast<std::size_t>(c)].second;
        }
      });
  return result;
}

}  // namespace bayesbiclust::space
