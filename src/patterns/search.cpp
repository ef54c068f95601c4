#include "patterns/search.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>

#include "core/random.h"

namespace bayesbiclust::patterns {
namespace {

// A climb starts wide, so that a few true members outweigh the others' noise, and narrows by a
// quarter each turn.
constexpr std::array<Size, 5> kFirstWidths{8, 12, 16, 22, 32};
constexpr int kTurns = 12;
// Climbs stop growing here, so that each is cheap. The best go on afterwards.
constexpr Size kMostSeedMembers = 32;

struct Sizes {
  Size least;
  Size most;
};

// The items whose odds of being members are above 1, within the `sizes`, in their own order.
// `n_now` members give the prior odds.
std::vector<Size> choose(const Eigen::ArrayXd& log_ratios, std::size_t n_now, const Sizes& sizes) {
  const auto now = static_cast<double>(n_now);
  const double bar = std::log(std::max(static_cast<double>(log_ratios.size()) - now, 1.0) / now);
  const Size n = std::min(std::max((log_ratios > bar).count(), sizes.least), sizes.most);
  std::vector<Size> items(static_cast<std::size_t>(log_ratios.size()));
  std::iota(items.begin(), items.end(), 0);
  std::partial_sort(items.begin(), items.begin() + n, items.end(), [&](Size a, Size b) {
    return log_ratios[a] > log_ratios[b] || (log_ratios[a] == log_ratios[b] && a < b);
  });
  items.resize(static_cast<std::size_t>(n));
  std::sort(items.begin(), items.end());
  return items;
}

// The log of the number of ways to choose the `members` among `n` items.
double naming_cost(const std::vector<Size>& members, Size n) {
  double cost = 0;
  for (std::size_t at = 0; at < members.size(); ++at) {
    cost +=
        std::log((static_cast<double>(n) - static_cast<double>(at)) / static_cast<double>(at + 1));
  }
  return cost;
}

// Where a block is flat, its slopes are free to fit any one point, and its profile any one track,
// or two or three that happen to be alike. So if the `slopes` of all `members` but a few are within
// `noise` of the `middle`, those few have only set the line to suit themselves, and are dropped.
void drop_levers(const Eigen::ArrayXd& slopes, double middle, double noise,
                 std::vector<Size>& members) {
  constexpr Size kMostLevers = 3;
  constexpr double kFlat = 3;  // times the noise's variance
  constexpr double kFar = 16;
  const Vector squares = (slopes - middle).square();
  const auto n = static_cast<Size>(members.size());
  const double rest =
      sorted(entries_of(squares, members)).head(n - std::min(kMostLevers, n / 4)).mean();
  if (rest > kFlat * noise) return;
  const auto is_lever = [&](Size item) { return squares[item] > kFar * std::max(noise, rest); };
  members.erase(std::remove_if(members.begin(), members.end(), is_lever), members.end());
}

class Climber {
 public:
  Climber(const Side& points, const Side& tracks, const Options& options)
      : points_(points),
        tracks_(tracks),
        options_(options),
        lengths_(tracks.values.rowwise().norm().array() + 1e-100) {}

  // The tracks that are most correlated with the `seed`, as a block without points.
  Block around(Size seed, Size width) const {
    const Vector products =
        (tracks_.values * tracks_.values.row(seed).transpose()).cwiseQuotient(lengths_);
    Block block;
    width = std::min(width / 2, half(tracks_));
    block.tracks = choose(products.array().abs(), 1, {width, width});
    block.offsets = Vector::Zero(width);
    block.slopes = entries_of(products, block.tracks).array().sign();
    block.variance = options_.most_variance;
    return block;
  }

  void climb(Block& block, Size width, Size most, Monitor& monitor) const {
    for (int turn = 0; turn < kTurns; ++turn) {
      monitor.check();
      const Block before = block;
      const Size least = std::max(width, options_.least_members);
      move_points(block, {least, std::min(most, half(points_))});
      move_tracks(block,
                  {std::max(least * 2 / 3, options_.least_members), std::min(most, half(tracks_))});
      const bool is_still = block.points == before.points && block.tracks == before.tracks &&
                            block.variance > 0.9 * before.variance;
      if ((is_still || is_loose(block) || fills_half(block)) && width <= options_.least_members)
        return;
      width = width * 3 / 4;
    }
  }

  bool is_loose(const Block& block) const { return block.variance >= options_.most_variance; }

  bool fills_half(const Block& block) const {
    return static_cast<Size>(block.points.size()) == half(points_) ||
           static_cast<Size>(block.tracks.size()) == half(tracks_);
  }

 private:
  static Size half(const Side& side) { return side.values.rows() / 2 + 1; }

  void move_points(Block& block, const Sizes& sizes) const {
    const Fits fits = fit_points(tracks_, block, options_);
    block.points = choose(fits.log_ratios, std::max<std::size_t>(block.points.size(), 1), sizes);
    if (sizes.least == options_.least_members) {
      drop_levers(fits.slopes, quantile(entries_of(fits.slopes, block.points), 0.5),
                  block.variance / (block.slopes.squaredNorm() + 1e-100), block.points);
    }
    block.profile = entries_of(fits.slopes, block.points);
    block.profile.array() -= block.profile.mean();
    block.profile *=
        std::sqrt(static_cast<double>(block.points.size())) / (block.profile.norm() + 1e-100);
  }

  void move_tracks(Block& block, const Sizes& sizes) const {
    const Fits fits = fit_tracks(points_, block, options_);
    block.tracks = choose(fits.log_ratios, block.tracks.size(), sizes);
    const auto n_points = static_cast<double>(block.points.size());
    if (sizes.least == options_.least_members) {
      drop_levers(fits.slopes, 0, block.variance / n_points, block.tracks);
    }
    block.offsets = entries_of(fits.offsets, block.tracks);
    block.slopes = entries_of(fits.slopes, block.tracks);
    const auto total = [&](const Eigen::ArrayXd& of) { return entries_of(of, block.tracks).sum(); };
    const double profile_cost =
        n_points / 2 * std::log1p(block.slopes.squaredNorm() / block.variance);
    block.score = total(fits.log_ratios) - profile_cost -
                  naming_cost(block.points, points_.values.rows()) -
                  naming_cost(block.tracks, tracks_.values.rows());
    block.variance = std::clamp(total(fits.squares) / std::max(total(fits.df) - n_points + 2, 1.0),
                                options_.least_variance, options_.most_variance);
  }

  const Side& points_;
  const Side& tracks_;
  const Options& options_;
  Vector lengths_;  // of the tracks
};

double shared_part(const std::vector<Size>& own, const std::vector<Size>& other) {
  std::vector<Size> both;
  std::set_intersection(own.begin(), own.end(), other.begin(), other.end(),
                        std::back_inserter(both));
  return static_cast<double>(both.size()) / static_cast<double>(own.size());
}

std::vector<Block> best_distinct(std::vector<Block> blocks, Size most) {
  std::stable_sort(blocks.begin(), blocks.end(),
                   [](const Block& a, const Block& b) { return a.score > b.score; });
  std::vector<Block> kept;
  for (Block& block : blocks) {
    if (block.score <= 0 || static_cast<Size>(kept.size()) == most) break;
    const bool is_new = std::none_of(kept.begin(), kept.end(), [&](const Block& better) {
      return shared_part(block.points, better.points) * shared_part(block.tracks, better.tracks) >=
             0.5;
    });
    if (is_new) kept.push_back(std::move(block));
  }
  return kept;
}

}  // namespace

std::vector<Block> find_coherent(const Side& points, const Side& tracks, const Options& options,
                                 const Effort& effort, const Workers& workers) {
  std::vector<Size> seeds(static_cast<std::size_t>(tracks.values.rows()));
  std::iota(seeds.begin(), seeds.end(), 0);
  Random({effort.seed}).shuffle(seeds);
  const Climber climber(points, tracks, options);
  std::vector<Block> blocks(
      std::min(static_cast<std::size_t>(effort.n_seeds), kFirstWidths.size() * seeds.size()));
  parallel_for(blocks.size(), workers.threads, workers.monitor, [&](std::size_t task) {
    const std::size_t at = task % seeds.size();
    const Size width = kFirstWidths[(at + task / seeds.size()) % kFirstWidths.size()];
    Block& block = blocks[task] = climber.around(seeds[at], width);
    climber.climb(block, width, kMostSeedMembers, workers.monitor);
    if (climber.is_loose(block)) block.score = 0;
  });
  blocks = best_distinct(std::move(blocks), effort.n_kept);
  parallel_for(blocks.size(), workers.threads, workers.monitor, [&](std::size_t task) {
    climber.climb(blocks[task], 0, points.values.size(), workers.monitor);
    if (climber.is_loose(blocks[task]) || climber.fills_half(blocks[task])) blocks[task].score = 0;
  });
  return best_distinct(std::move(blocks), effort.n_kept);
}

}  // namespace bayesbiclust::patterns
