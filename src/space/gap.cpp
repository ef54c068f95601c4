#include "space/gap.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "core/ranking.h"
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

// Of the values with the ranks from `first` on.
Window peak_of(Ranking& places, Size first, Size size) {
  const auto cut = static_cast<Size>(kTrimmed * static_cast<double>(size));
  const Size last = size - 1 - cut;
  return {static_cast<double>(last - cut), places[first + last] - places[first + cut]};
}

// The evidence and the depth. `reach` widens the peaks, and narrows the valley, by what rounding
// hides.
std::pair<double, double> weigh_valley(Ranking& places, Size below, double reach) {
  const Size above = places.size() - below;
  const std::array<Window, 2> peaks{peak_of(places, 0, below), peak_of(places, below, above)};
  std::pair<double, double> best{0, 0};
  for (Size half = 1; half == 1 || half <= std::min(below, above) / 4; half += (half + 1) / 2) {
    const Window valley{static_cast<double>(2 * half - 1),
                        places[below + half - 1] - places[below - half] - 2 * reach};
    if (!(valley.width > 0)) continue;
    std::pair<double, double> weaker{std::numeric_limits<double>::infinity(), 0};
    for (Window peak : peaks) {
      peak.width = std::max(peak.width + 2 * reach, kLeastWidth * valley.width);
      const double depth = 1 - valley.count * peak.width / (valley.width * peak.count);
      const Window both{peak.count + valley.count, peak.width + valley.width};
      const double evidence =
          depth > 0 ? peak.log_likelihood() + valley.log_likelihood() - both.log_likelihood() : 0;
      weaker = std::min(weaker, {evidence, depth});
      if (weaker.first <= best.first) break;
    }
    if (weaker.first > best.first) best = weaker;
  }
  return best;
}

// The mean of the variances of the values `below` the `cut`, and of the others.
double variance_within(const Vector& places, Size below, double cut) {
  const Vector lower = places.cwiseMin(cut).array() - cut;
  const Vector upper = places.cwiseMax(cut).array() - cut;
  const auto variance = [](const Vector& side, Size size) {
    const double sum = side.sum();
    return (side.squaredNorm() - sum * sum / static_cast<double>(size)) /
           static_cast<double>(std::max<Size>(size - 1, 1));
  };
  return (variance(lower, below) + variance(upper, places.size() - below)) / 2;
}

// The positions, of which there are at most `most`, for which `is_member` holds.
template <typename IsMember>
std::vector<int> members_of(Size n, Size most, const IsMember& is_member) {
  std::vector<int> members(static_cast<std::size_t>(most) + 1);
  std::size_t size = 0;
  for (int i = 0; i < n; ++i) {
    members[size] = i;
    size += static_cast<std::size_t>(is_member(i));
  }
  members.resize(size);
  return members;
}

}  // namespace

GapSearch::GapSearch(const Dense& points, const Rounding& rounding, Size least_size,
                     Monitor& monitor)
    : points_(points),
      turned_(points.transpose()),
      rounding_(rounding),
      monitor_(monitor),
      cuts_(points.rows(), least_size),
      leverages_(points.rowwise().squaredNorm() / static_cast<double>(points.rows())),
      stretches_((1 - leverages_.array()).max(kLeastFreedom).inverse()) {}

GapSearch::Trial GapSearch::along(const Vector& direction, Vector places) const {
  monitor_.check();
  places.array() -= places.mean();
  Ranking ranking(places);
  const Size n = places.size();
  const Size below = cuts_.best(ranking).below;
  const double cut = ranking[below];
  Sides sides;
  // Values that tie with the cut are all above it.
  sides.is_upper = 2 * below >= n && ranking[n / 2 - 1] < cut;
  sides.members = sides.is_upper ? members_of(n, n / 2 + 1, [&](int i) { return places[i] >= cut; })
                                 : members_of(n, below, [&](int i) { return places[i] < cut; });
  // Many small steps smooth each other out, but the longest leaves a gap however wide the sides
  // are.
  const double longest =
      rounding_.steps.rows() > 0 ? (rounding_.steps * direction).cwiseAbs().maxCoeff() : 0;
  double hidden = longest * longest / 4;
  const double rounded = direction.dot(rounding_.covariance * direction);
  if (rounded > hidden) hidden = std::max(rounded - variance_within(places, below, cut), hidden);
  const auto [evidence, depth] = weigh_valley(ranking, below, kRoundingReach * std::sqrt(hidden));
  return {evidence, depth, std::move(sides)};
}

// The discriminant is the regression of the sides on the points. Each sample is placed by that of
// the others, or the fit itself would open a gap.
GapSearch::Trial GapSearch::across(const Sides& sides) const {
  const Size n = points_.rows();
  const auto q = static_cast<std::size_t>(points_.cols());
  const Kernels& kernels = available_kernels().front();
  Vector slopes = Vector::Zero(points_.cols());
  for (const int member : sides.members) kernels.add(slopes.data(), &points_(member, 0), q);
  const double sign = sides.is_upper ? 1 : -1;
  const double length = slopes.norm() / static_cast<double>(n);
  if (!(length > 0)) return {};
  const Vector direction = sign * slopes.normalized();
  const double step = sign / length;
  Vector places =
      leverages_ * (step * static_cast<double>(sides.members.size()) / static_cast<double>(n));
  for (const int member : sides.members) places[member] -= step * leverages_[member];
  const auto width = static_cast<std::size_t>(n);
  kernels.add_multiples(direction.data(), {turned_.data(), width, q, width}, places.data());
  places.array() *= stretches_.array();
  return along(direction, std::move(places));
}

Gap GapSearch::as_gap(const Trial& trial) const {
  Gap gap{trial.evidence, trial.depth, {}};
  if (!trial.sides) return gap;
  const Size own = trial.sides->is_upper ? 1 : 0;
  gap.sides.assign(static_cast<std::size_t>(points_.rows()), 1 - own);
  for (const int member : trial.sides->members) gap.sides[static_cast<std::size_t>(member)] = own;
  return gap;
}

Gap GapSearch::between(const std::vector<Size>& sides) const {
  const Size n = points_.rows();
  const Size own = 2 * std::count(sides.begin(), sides.end(), 1) <= n ? 1 : 0;
  const auto is_member = [&](int i) { return sides[static_cast<std::size_t>(i)] == own; };
  return as_gap(across({members_of(n, n, is_member), own == 1}));
}

GapSearch::Trial GapSearch::best_from(Size axis) const {
  Trial trial = along(Vector::Unit(points_.cols(), axis), turned_.row(axis));
  Trial best;
  for (int round = 0; round < kMostRounds && trial.sides; ++round) {
    Trial next = across(*trial.sides);
    const bool is_settled = next.sides && next.sides->is_upper == trial.sides->is_upper &&
                            next.sides->members == trial.sides->members;
    if (trial.evidence > best.evidence) best = std::move(trial);
    trial = std::move(next);
    if (is_settled) break;
  }
  return trial.evidence > best.evidence ? trial : best;
}

Gap GapSearch::best(std::size_t threads) const {
  const Size q = points_.cols();
  std::vector<Trial> trials = map_items(q, {threads, monitor_}, work(points_.rows(), q),
                                        [&](Size axis) { return best_from(axis); });
  Trial best;
  for (Trial& trial : trials) {
    if (trial.evidence > best.evidence) best = std::move(trial);
  }
  return as_gap(best);
}

}  // namespace bayesbiclust::space
