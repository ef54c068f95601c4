#include "space/node.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "space/embedding.h"
#include "space/map_items.h"
#include "space/one_mode.h"
#include "space/ward.h"

namespace bayesbiclust::space {

namespace {

// The tests read at most so many samples. More would find every slight departure from the shapes
// that the null has.
constexpr Size kMostTested = 400;
// A larger node is read in up to so many such subsets, so that no chance subset decides.
constexpr Size kMostSubsets = 4;
// Later components hold too little variance to change Ward's clusters.
constexpr Size kMostTestedAxes = 10;
// A node is looked at as up to this many clusters. Real groups often show as several, where no
// split in two stands out.
constexpr Size kMostClusters = 8;
// The mean size of a cluster, at the least: in the test, and behind a split.
constexpr Size kTestedClusterSize = 3;
constexpr Size kProposedClusterSize = 8;
// A discriminant needs several samples for each axis.
constexpr Size kSamplesPerGapAxis = 6;
// One mode gives a gap of the first evidence about one time in four, and never one of the second.
constexpr double kLeastGap = 2;
constexpr double kSureGap = 20;
constexpr double kSureDepth = 0.8;
constexpr Size kMostGapDraws = 100;
// Draws are made in rounds, until the standard score is three standard errors outside the range in
// which the answer is in doubt.
constexpr Size kRound = 10;
constexpr std::pair<double, double> kDoubtful{1.7, 1.9};

Vector deviations_of(const Dense& centred) {
  return centred.colwise().norm() / std::sqrt(static_cast<double>(centred.rows()));
}

// The mean log factor by which 2, 3, ... of Ward's clusters lower the sum of squares.
double clustering_of(const Dense& points, Monitor& monitor) {
  constexpr double kLeastShare = 1e-3;  // keeps tied samples from an infinite score
  const auto merges = agglomerate(drawn_in(points), Vector::Ones(points.rows()), monitor);
  double total = 0;
  for (const Merge& merge : merges) total += merge.cost;
  const Size most = std::clamp<Size>(points.rows() / kTestedClusterSize, 2, kMostClusters);
  double left = total;
  double sum = 0;
  for (Size k = 2; k <= most; ++k) {
    left -= merges[merges.size() + 1 - static_cast<std::size_t>(k)].cost;
    sum -= std::log(left / total + kLeastShare);
  }
  return sum / static_cast<double>(most - 1);
}

OneMode like_components(const Dense& scores) {
  std::vector<Shape> shapes;
  for (Size c = 0; c < scores.cols(); ++c) shapes.push_back(Shape::like(scores.col(c), 1));
  return {std::move(shapes), Dense()};
}

// Independent features of a narrow table keep their own shapes and steps, which no rotation has.
OneMode like_features(const Dense& features, const std::vector<bool>& is_level,
                      const Dense& scores) {
  std::vector<Shape> shapes;
  for (const bool has_levels : is_level) {
    const Vector values = features.col(static_cast<Size>(shapes.size()));
    shapes.push_back(has_levels ? Shape::resampling(values) : Shape::like(values, 0));
  }
  return {std::move(shapes), cross(features, scores).colwise().normalized()};
}

// Some of a node's samples, and the draws that they have been compared with.
class Comparison {
 public:
  Comparison(const Dense& scores, OneMode null, Monitor& monitor)
      : null_(std::move(null)),
        deviations_(deviations_of(scores)),
        n_samples_(scores.rows()),
        observed_(clustering_of(scores, monitor)) {}

  Dense draw(Random& random) const {
    return null_.draw(n_samples_, random) * deviations_.asDiagonal();
  }

  double lead_over(const Dense& drawn, Monitor& monitor) const {
    return drawn.isZero() ? 0 : observed_ - clustering_of(drawn, monitor);
  }

  // The rough number of operations in lead_over().
  double work() const { return 3 * product_of(n_samples_, n_samples_, deviations_.size()); }

  void add(double lead) {
    ++n_draws_;
    sum_ += lead;
    squares_ += lead * lead;
  }

  double mean_lead() const { return sum_ / n_draws_; }
  double variance() const { return (squares_ - sum_ * mean_lead()) / (n_draws_ - 1); }

 private:
  OneMode null_;
  Vector deviations_;
  Size n_samples_;
  double observed_;
  double n_draws_ = 0;
  double sum_ = 0;
  double squares_ = 0;
};

// The mean standard score of the subsets.
Clustering compare(std::vector<Comparison>& subsets, Size most_draws, Random& random,
                   const Workers& workers) {
  const auto n_subsets = static_cast<double>(subsets.size());
  for (Size n = kRound;; n += kRound) {
    const auto subset_of = [&](Size draw) -> Comparison& {
      return subsets[static_cast<std::size_t>(n - kRound + draw + 1) % subsets.size()];
    };
    const std::vector<double> leads = score_draws(
        kRound, workers, kRound * subsets[0].work(),
        [&](Size draw) { return subset_of(draw).draw(random); },
        [&](Size draw, const Dense& drawn) {
          return subset_of(draw).lead_over(drawn, workers.monitor);
        });
    for (Size draw = 0; draw < kRound; ++draw)
      subset_of(draw).add(leads[static_cast<std::size_t>(draw)]);
    double lead = 0;
    double variance = 1e-12;
    for (const Comparison& subset : subsets) {
      lead += subset.mean_lead() / n_subsets;
      variance += subset.variance() / n_subsets;
    }
    const double z = lead / std::sqrt(variance);
    const double margin = 3 * std::sqrt((1 + z * z / 2) / static_cast<double>(n));
    if (n >= most_draws || z + margin < kDoubtful.first || z - margin > kDoubtful.second) {
      return {z, n};
    }
  }
}

void find_gaps(const Samples& samples, const Axes& axes, const Effort& effort,
               const Workers& workers, Splits& node) {
  const Size n = axes.scores.rows();
  const Size q =
      std::min({axes.scores.cols(), std::max<Size>(n / kSamplesPerGapAxis, 1), samples.gap_axes});
  const Vector inverse = deviations_of(axes.scores.leftCols(q)).cwiseInverse();
  const Dense points = axes.scores.leftCols(q) * inverse.asDiagonal();
  const Dense whitening = axes.rotation.leftCols(q) * inverse.asDiagonal();
  const Rounding rounding{cross(whitening, product(samples.rounding.covariance, whitening)),
                          product(samples.rounding.steps, whitening)};
  const GapSearch search(points, rounding, samples.least_size, workers.monitor);
  node.best_gap = node.own_gap = search.between(node.sides);
  if (node.own_gap.evidence > kSureGap && node.own_gap.depth > kSureDepth) return;
  Gap best = search.best(workers.threads);
  if (best.evidence > node.own_gap.evidence) node.best_gap = std::move(best);
  const double evidence = node.best_gap.evidence;
  const double depth = std::max(node.own_gap.depth, node.best_gap.depth);
  if (evidence < kLeastGap || evidence > kSureGap || depth < effort.least_depth) return;
  node.test = GapTest{like_components(points), std::min(n, kMostTested), samples.least_size,
                      std::min(effort.most_draws, kMostGapDraws), evidence};
}

}  // namespace

Splits find_splits(const Samples& samples, const std::vector<Size>& rows, const Effort& effort,
                   const Workers& workers) {
  Splits node;
  const Axes axes = principal_axes(rows_of(samples.scores, rows));
  if (axes.scores.cols() == 0) return node;
  const Size n = axes.scores.rows();
  const Size n_clusters = std::clamp<Size>(n / kProposedClusterSize, 2, kMostClusters);
  node.sides =
      propose_sides(rows_of(samples.points, rows), n_clusters, effort.most_merged, workers);
  if (n >= 2 * samples.least_size) find_gaps(samples, axes, effort, workers, node);
  return node;
}

std::vector<double> draw_gaps(const GapTest& test, Random& random, const Workers& workers) {
  const Size n = test.n_samples;
  const Size q = test.null.n_variables();
  const Rounding exact{Dense::Zero(q, q), Dense(0, q)};
  std::vector<double> gaps;
  for (Size n_drawn = 0; n_drawn < test.most_draws;) {
    const Size count = std::min(kRound, test.most_draws - n_drawn);
    const std::vector<double> found = score_draws(
        count, workers, GapSearch::work(n * count, q),
        [&](Size /*draw*/) { return test.null.draw(n, random); },
        [&](Size /*draw*/, const Dense& drawn) {
          return GapSearch(drawn, exact, test.least_size, workers.monitor).best().evidence;
        });
    gaps.insert(gaps.end(), found.begin(), found.end());
    n_drawn += count;
    const auto n_above =
        std::count_if(gaps.begin(), gaps.end(), [&](double gap) { return gap > test.evidence; });
    const double highest = *std::max_element(gaps.begin(), gaps.end());
    if (n_above > 2 + n_drawn / (2 * kRound) ||
        (n_drawn > kRound && test.evidence > 2 * highest + kLeastGap))
      break;
  }
  std::sort(gaps.begin(), gaps.end());
  return gaps;
}

// A narrow table has to beat both kinds of null.
Clustering test_clustering(const Samples& samples, const std::vector<Size>& rows, Size most_draws,
                           Random& random, const Workers& workers) {
  const Dense all_scores = principal_axes(rows_of(samples.scores, rows)).scores;
  if (all_scores.cols() == 0 || all_scores.rows() < 2 * samples.least_size) return {};
  const Dense leading = all_scores.leftCols(std::min(all_scores.cols(), kMostTestedAxes));
  const Dense features = samples.features.size() > 0 ? rows_of(samples.features, rows) : Dense();
  const Size n_subsets = std::min((leading.rows() - 1) / kMostTested + 1, kMostSubsets);
  std::vector<Comparison> by_components;
  std::vector<Comparison> by_features;
  for (Size subset = 0; subset < n_subsets; ++subset) {
    const double shift = static_cast<double>(subset) / static_cast<double>(n_subsets);
    const Dense scores = principal_axes(spaced_rows(leading, kMostTested, shift)).scores;
    if (scores.cols() == 0) return {};
    by_components.emplace_back(scores, like_components(scores), workers.monitor);
    if (features.size() == 0) continue;
    by_features.emplace_back(
        scores, like_features(spaced_rows(features, kMostTested, shift), samples.is_level, scores),
        workers.monitor);
  }
  const Clustering first = compare(by_components, most_draws, random, workers);
  if (by_features.empty() || first.score <= 0) return first;
  const Clustering second = compare(by_features, most_draws, random, workers);
  return second.score < first.score ? second : first;
}

}  // namespace bayesbiclust::space
