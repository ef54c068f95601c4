#include "groups/ward.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace bayesbiclust::groups {

namespace {

// Ward's cost is quadratic, so more points than this are represented by so many.
constexpr Size kMostMerged = 1500;
constexpr int kMostSettlingRounds = 20;

struct Clusters {
  Dense centres;
  Vector sizes;
};

// Also numbers the labels from 0 without gaps.
Clusters clusters_of(const Dense& points, std::vector<Size>& labels) {
  std::vector<Size> names(
      static_cast<std::size_t>(*std::max_element(labels.begin(), labels.end())) + 1, -1);
  Size k = 0;
  for (Size& label : labels) {
    Size& name = names[static_cast<std::size_t>(label)];
    if (name < 0) name = k++;
    label = name;
  }
  Clusters clusters{Dense::Zero(k, points.cols()), Vector::Zero(k)};
  Size row = 0;
  for (const Size label : labels) {
    clusters.centres.row(label) += points.row(row++);
    ++clusters.sizes[label];
  }
  clusters.centres.array().colwise() /= clusters.sizes.array();
  return clusters;
}

std::vector<Size> nearest_centres(const Dense& points, const Dense& centres) {
  Dense closeness = product(points, centres.transpose());
  closeness.rowwise() -= centres.rowwise().squaredNorm().transpose() / 2;
  std::vector<Size> labels(static_cast<std::size_t>(points.rows()));
  for (Size i = 0; i < points.rows(); ++i)
    closeness.row(i).maxCoeff(&labels[static_cast<std::size_t>(i)]);
  return labels;
}

}  // namespace

// The chain of nearest neighbours. The live clusters fill the first rows, held by column so that
// the distances to all are a few long vector operations.
std::vector<Merge> agglomerate(const Dense& points, Vector weights, Monitor& monitor) {
  Eigen::ArrayXXd centres = points;
  std::vector<Size> names(static_cast<std::size_t>(centres.rows()));
  std::iota(names.begin(), names.end(), 0);
  std::vector<Merge> merges;
  std::vector<Size> chain;
  Eigen::ArrayXd costs(centres.rows());
  for (Size live = centres.rows(); live > 1;) {
    monitor.check_at(merges.size());
    if (chain.empty()) chain.push_back(0);
    const Size top = chain.back();
    auto cost = costs.head(live);
    cost.setZero();
    for (Size c = 0; c < centres.cols(); ++c)
      cost += (centres.col(c).head(live) - centres(top, c)).square();
    cost *= weights[top] * weights.head(live).array() / (weights[top] + weights.head(live).array());
    cost[top] = std::numeric_limits<double>::infinity();
    Size nearest = 0;
    const double least = cost.minCoeff(&nearest);
    const Size before = chain.size() > 1 ? chain[chain.size() - 2] : top;
    // Costs that differ only by rounding are ties, or the chain could run in a circle.
    if (cost[before] > least * (1 + 1e-12)) {
      chain.push_back(nearest);
      continue;
    }
    chain.resize(chain.size() - 2);
    const auto [kept, absorbed] = std::minmax(top, before);
    merges.push_back({names[static_cast<std::size_t>(kept)],
                      names[static_cast<std::size_t>(absorbed)], cost[before]});
    const double share = weights[absorbed] / (weights[kept] + weights[absorbed]);
    centres.row(kept) += share * (centres.row(absorbed) - centres.row(kept));
    weights[kept] += weights[absorbed];
    --live;
    centres.row(absorbed) = centres.row(live);
    weights[absorbed] = weights[live];
    names[static_cast<std::size_t>(absorbed)] = names[static_cast<std::size_t>(live)];
    std::replace(chain.begin(), chain.end(), live, absorbed);
  }
  std::stable_sort(merges.begin(), merges.end(),
                   [](const Merge& a, const Merge& b) { return a.cost < b.cost; });
  return merges;
}

std::vector<Size> cut_merges(const std::vector<Merge>& merges, Size k) {
  std::vector<Size> parents(merges.size() + 1);
  std::iota(parents.begin(), parents.end(), 0);
  const auto root = [&](Size item) {
    const auto parent = [&](Size of) -> Size& { return parents[static_cast<std::size_t>(of)]; };
    while (parent(item) != item) item = parent(item) = parent(parent(item));
    return item;
  };
  for (std::size_t m = 0; m + static_cast<std::size_t>(k) < parents.size(); ++m) {
    parents[static_cast<std::size_t>(root(merges[m].absorbed))] = root(merges[m].kept);
  }
  std::vector<Size> labels(parents.size());
  for (std::size_t i = 0; i < labels.size(); ++i) labels[i] = root(static_cast<Size>(i));
  clusters_of(Dense(static_cast<Size>(labels.size()), 0), labels);
  return labels;
}

Dense drawn_in(const Dense& points) {
  const Vector roots =
      points.rowwise().norm().cwiseSqrt().cwiseMax(std::numeric_limits<double>::min());
  return points.array().colwise() / roots.array();
}

Dense spaced_rows(const Dense& points, Size most, double shift) {
  const Size n = std::min(points.rows(), most);
  Dense chosen(n, points.cols());
  // Steps of the golden ratio within each stretch keep clear of any period in the rows' order.
  constexpr double kGolden = 0.6180339887498949;
  for (Size i = 0; i < n; ++i) {
    const Size from = i * points.rows() / n;
    const Size to = (i + 1) * points.rows() / n;
    const auto length = static_cast<double>(to - from);
    const double phase = std::fmod(static_cast<double>(i) * kGolden + shift, 1);
    chosen.row(i) = points.row(from + static_cast<Size>(phase * length));
  }
  return chosen;
}

std::vector<Size> propose_sides(const Dense& points, Size n_clusters, Monitor& monitor) {
  const Dense some = spaced_rows(points, kMostMerged);
  std::vector<Size> labels =
      cut_merges(agglomerate(some, Vector::Ones(some.rows()), monitor), n_clusters);
  Clusters clusters = clusters_of(some, labels);
  for (int round = 0; round < kMostSettlingRounds; ++round) {
    monitor.check();
    std::vector<Size> next = nearest_centres(points, clusters.centres);
    clusters = clusters_of(points, next);
    if (next == labels) break;
    labels = std::move(next);
  }
  const std::vector<Size> sides =
      cut_merges(agglomerate(clusters.centres, clusters.sizes, monitor), 2);
  for (Size& label : labels) label = sides[static_cast<std::size_t>(label)];
  return labels;
}

}  // namespace bayesbiclust::groups
