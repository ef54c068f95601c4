#include "space/nearest.h"

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

namespace bayesbiclust::space {

namespace {

using Candidate = std::pair<double, int>;

// A distance that at least `k` of the `distances` reach, and not many more. They are dealt into
// some sets, and it is the k-th of those sets' least.
double reach_of(const Eigen::Ref<const Vector>& distances, Size k) {
  const Size n_sets = std::min(std::max<Size>(4 * k, 32), distances.size());
  Vector least = distances.head(n_sets);
  for (Size from = n_sets; from < distances.size(); from += n_sets) {
    const Size length = std::min(n_sets, distances.size() - from);
    least.head(length) = least.head(length).cwiseMin(distances.segment(from, length));
  }
  std::nth_element(least.data(), least.data() + k - 1, least.data() + n_sets);
  return least[k - 1];
}

}  // namespace

Indices nearest_points(const Dense& points, Size n_candidates, Size k, const Workers& workers) {
  constexpr Size kAtOnce = 48;
  const Size n = points.rows();
  // With a last coordinate of 1, a point's product with this ranks the candidates by distance.
  Dense turned(points.cols() + 1, n_candidates);
  turned.topRows(points.cols()) = -points.topRows(n_candidates).transpose();
  turned.bottomRows(1) = points.topRows(n_candidates).rowwise().squaredNorm().transpose() / 2;
  Indices result = Indices::Zero(n, k);
  const Size n_found = std::min(k, n_candidates);
  if (n_found == 0) return result;
  Blocks(n, kAtOnce)
      .run(workers, product_of(n, n_candidates, points.cols() + 10),
           [&](Size, Size from, Size length) {
             std::vector<Candidate> near;
             for (Size first = from; first < from + length; first += kAtOnce) {
               workers.monitor.check();
               const Size count = std::min(kAtOnce, from + length - first);
               Dense table = product(
                   side_by_side(points.middleRows(first, count), Dense::Ones(count, 1)), turned);
               for (Size i = 0; i < count; ++i) {
                 auto distances = table.row(i);
                 if (first + i < n_candidates)
                   distances[first + i] = std::numeric_limits<double>::infinity();
                 const double reach = reach_of(distances.transpose(), n_found);
                 near.clear();
                 for (int other = 0; other < n_candidates; ++other) {
                   if (distances[other] <= reach) near.emplace_back(distances[other], other);
                 }
                 std::sort(near.begin(), near.end());
                 near.resize(static_cast<std::size_t>(n_found));
                 Size c = 0;
                 for (const Candidate& one : near) result(first + i, c++) = one.second;
               }
             }
           });
  return result;
}

}  // namespace bayesbiclust::space
