#include "space/ward.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "core/kmeans.h"

namespace bayesbiclust::space {

namespace {

constexpr int kMostSettlingRounds = 20;
// Costs that differ by less than this share differ only by rounding.
constexpr float kTied = 1e-6F;

// Numbers the labels from 0 without gaps, and gives the clusters' sizes.
Vector renumber(Labels& labels) {
  std::vector<std::size_t> names(*std::max_element(labels.begin(), labels.end()) + 1);
  std::vector<double> sizes;
  for (std::size_t& label : labels) {
    if (names[label] == 0) {
      sizes.push_back(0);
      names[label] = sizes.size();
    }
    label = names[label] - 1;
    ++sizes[label];
  }
  return Eigen::Map<const Vector>(sizes.data(), static_cast<Size>(sizes.size()));
}

}  // namespace

// The chain of nearest neighbours. The live clusters fill the first columns of the table, so that
// the distances to all are a few long vector operations.
std::vector<Merge> agglomerate(const Dense& points, const Vector& weights, Monitor& monitor) {
  const auto n = static_cast<std::size_t>(points.rows());
  const auto sizes = static_cast<std::size_t>(points.cols());  // the table's last row
  MergeTable live(sizes, n);
  // Single precision needs the points near the origin, and of a moderate size.
  const Dense centred = points.rowwise() - points.colwise().mean();
  const double unit = std::max(centred.lpNorm<Eigen::Infinity>(), 1e-300);
  Eigen::Map<Eigen::MatrixXf> table(live.row(0), static_cast<Size>(live.width), points.cols() + 1);
  table.topLeftCorner(points.rows(), points.cols()) = (centred / unit).cast<float>();
  table.col(points.cols()).head(points.rows()) = weights.cast<float>();
  std::vector<Size> names(n);
  std::iota(names.begin(), names.end(), 0);
  std::vector<Merge> merges;
  std::vector<std::size_t> chain;
  std::vector<float> costs(live.width);
  const Kernels& kernels = available_kernels().front();
  while (live.n_clusters > 1) {
    monitor.check_at(merges.size());
    if (chain.empty()) chain.push_back(0);
    const std::size_t top = chain.back();
    const std::size_t nearest = kernels.merge_costs(live, top, costs.data());
    const std::size_t before = chain.size() > 1 ? chain[chain.size() - 2] : top;
    // Only rounding can lead back into the chain, which would then run in a circle.
    if (before == top || (costs[before] > costs[nearest] * (1 + kTied) &&
                          std::find(chain.begin(), chain.end(), nearest) == chain.end())) {
      chain.push_back(nearest);
      continue;
    }
    chain.resize(chain.size() - 2);
    const auto [kept, absorbed] = std::minmax(top, before);
    merges.push_back({names[kept], names[absorbed], costs[before] * unit * unit});
    float* const size = live.row(sizes);
    const float share = size[absorbed] / (size[kept] + size[absorbed]);
    const std::size_t last = --live.n_clusters;
    for (std::size_t c = 0; c < sizes; ++c) {
      float* const row = live.row(c);
      row[kept] += share * (row[absorbed] - row[kept]);
      row[absorbed] = row[last];
    }
    size[kept] += size[absorbed];
    size[absorbed] = size[last];
    names[absorbed] = names[last];
    std::replace(chain.begin(), chain.end(), last, absorbed);
  }
  std::stable_sort(merges.begin(), merges.end(),
                   [](const Merge& a, const Merge& b) { return a.cost < b.cost; });
  return merges;
}

Labels cut_merges(const std::vector<Merge>& merges, Size k) {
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
  Labels labels(parents.size());
  for (std::size_t i = 0; i < labels.size(); ++i)
    labels[i] = static_cast<std::size_t>(root(static_cast<Size>(i)));
  renumber(labels);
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

std::vector<Size> propose_sides(const Dense& points, Size n_clusters, Size most_merged,
                                const Workers& workers) {
  Monitor& monitor = workers.monitor;
  const Dense some = spaced_rows(points, most_merged);
  const Labels first =
      cut_merges(agglomerate(some, Vector::Ones(some.rows()), monitor), n_clusters);
  Dense centres = KMeans(some, Geometry::kPlaces, monitor)
                      .centres_of(first, Dense::Zero(n_clusters, points.cols()));
  const KMeans search(points, Geometry::kPlaces, monitor, workers.threads);
  Labels labels = search.settle(centres, kMostSettlingRounds);
  const Vector sizes = renumber(labels);
  centres = search.centres_of(labels, Dense::Zero(sizes.size(), points.cols()));
  const Labels sides = cut_merges(agglomerate(centres, sizes, monitor), 2);
  std::vector<Size> result;
  for (const std::size_t label : labels) result.push_back(static_cast<Size>(sides[label]));
  return result;
}

}  // namespace bayesbiclust::space
