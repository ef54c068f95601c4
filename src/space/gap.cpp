#include "space/gap.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

#include "core/best_cut.h"
#include "space/map_items.h"

namespace bayesbiclust::space {

namespace {

constexpr int kMostRounds = 4;
// A side's peak is its samples without this share at either end.
constexpr double kTrimmed = 0.1;
// Tied samples count as spread over this share of the valley's width.
constexpr double kLeastWidth = 1e-3;
// A level stands for values up to this many deviations of its rounding away.
constexpr double kRoundingReach = 1.5;

// Keeps a sample that alone spans a direction from being placed at infinity.
constexpr double kLeastFreedom = 0.25;

// Some neighbouring spacings of the sorted values.
struct Window {
  double count;
  double width;

  double log_likelihood() const { return count * std::log(count / width); }
};

double variance_of(const Eigen::Ref<const Vector>& values) {
  return (values.array() - values.mean()).square().sum() /
         static_cast<double>(std::max<Size>(values.size() - 1, 1));
}

Window peak_of(const Eigen::Ref<const Vector>& side) {
  const auto cut = static_cast<Size>(kTrimmed * static_cast<double>(side.size()));
  const Size last = side.size() - 1 - cut;
  return {static_cast<double>(last - cut), side[last] - side[cut]};
}

// `reach` widens the peaks, and narrows the valley, by what rounding hides.
void weigh_valley(const Vector& sorted, Size below, double reach, Gap& gap) {
  const Size above = sorted.size() - below;
  for (Size half = 1; half == 1 || half <= std::min(below, above) / 4; half += (half + 1) / 2) {
    const Window valley{static_cast<double>(2 * half - 1),
                        sorted[below + half - 1] - sorted[below - half] - 2 * reach};
    if (!(valley.width > 0)) continue;
    std::pair<double, double> weaker{std::numeric_limits<double>::infinity(), 0};
    for (Window peak : {peak_of(sorted.head(below)), peak_of(sorted.tail(above))}) {
      peak.width = std::max(peak.width + 2 * reach, kLeastWidth * valley.width);
      const double depth = 1 - valley.count * peak.width / (valley.width * peak.count);
      const Window both{peak.count + valley.count, peak.width + valley.width};
      const double evidence =
          depth > 0 ? peak.log_likelihood() + valley.log_likelihood() - both.log_likelihood() : 0;
      weaker = std::min(weaker, {evidence, depth});
    }
    if (weaker.first > gap.evidence) std::tie(gap.evidence, gap.depth) = weaker;
  }
}

}  // namespace

Gap GapSearch::along(const Vector& direction, Vector places) const {
  monitor_.check();
  places.array() -= places.mean();
  const Vector sorted = bayesbiclust::sorted(places);
  const Size below = best_cut(sorted, least_size_).below;
  const Size above = sorted.size() - below;
  Gap gap;
  gap.sides.resize(static_cast<std::size_t>(places.size()));
  std::transform(places.data(), places.data() + places.size(), gap.sides.begin(),
                 [cut = sorted[below]](double place) { return place >= cut ? 1 : 0; });
  const double within = (variance_of(sorted.head(below)) + variance_of(sorted.tail(above))) / 2;
  // Many small steps smooth each other out, but the longest leaves a gap however wide the sides
  // are.
  const double longest =
      rounding_.steps.rows() > 0 ? (rounding_.steps * direction).cwiseAbs().maxCoeff() : 0;
  const double hidden =
      std::max(direction.dot(rounding_.covariance * direction) - within, longest * longest / 4);
  weigh_valley(sorted, below, kRoundingReach * std::sqrt(hidden), gap);
  return gap;
}

// The discriminant is the regression of the sides on the points. Each sample is placed by that of
// the others, or the fit itself would open a gap.
Gap GapSearch::between(const std::vector<Size>& sides) const {
  using Labels = Eigen::Matrix<Size, Eigen::Dynamic, 1>;
  Vector signs = Eigen::Map<const Labels>(sides.data(), points_.rows()).cast<double>();
  signs.array() -= signs.mean();
  const Vector slopes = points_.transpose() * signs / static_cast<double>(points_.rows());
  const double length = slopes.norm();
  if (!(length > 0)) return {};
  const Vector fitted = points_ * slopes - leverages_.cwiseProduct(signs);
  return along(slopes / length,
               fitted.array() / (1 - leverages_.array()).max(kLeastFreedom) / length);
}

Gap GapSearch::best_from(Size axis) const {
  Gap gap = along(Vector::Unit(points_.cols(), axis), points_.col(axis));
  Gap best;
  for (int round = 0; round < kMostRounds; ++round) {
    Gap next = between(gap.sides);
    const bool is_settled = next.sides == gap.sides || next.sides.empty();
    if (gap.evidence > best.evidence) best = std::move(gap);
    gap = std::move(next);
    if (is_settled) break;
  }
  return gap.evidence > best.evidence ? gap : best;
}

Gap GapSearch::best(std::size_t threads) const {
  const Size q = points_.cols();
  std::vector<Gap> gaps = map_items(q, {threads, monitor_}, work(points_.rows(), q),
                                    [&](Size axis) { return best_from(axis); });
  Gap best;
  for (Gap& gap : gaps) {
    if (gap.evidence > best.evidence) best = std::move(gap);
  }
  return best;
}

}  // namespace bayesbiclust::space
