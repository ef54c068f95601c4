#include "space/mixture.h"

#include <algorithm>
#include <cstddef>
#include <vector>

namespace bayesbiclust::space {

namespace {

// Tables have a row for each group or component, and a column for each of so many samples, which
// keeps them in the cache.
constexpr Size kSamplesAtOnce = 256;
// Keep a sample that is nearly a group or a direction of its own from being placed at infinity.
constexpr double kLeastRoom = 0.05;
constexpr double kLeastOthers = 1e-3;
// A smaller probability than that of this log weight vanishes beside 1.
constexpr double kVanishing = -45;

using Table = Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Row = Eigen::Array<double, 1, Eigen::Dynamic>;

Table transformed(Table table, void (*kernel)(double*, std::size_t)) {
  kernel(table.data(), static_cast<std::size_t>(table.size()));
  return table;
}

Row sum_of_rows(const Table& table) {
  Row sum = Row::Zero(table.cols());
  for (Size r = 0; r < table.rows(); ++r) sum += table.row(r);
  return sum;
}

Table log_weights_of(const Mixture& mixture, const Dense& points, const Table& shares) {
  const Dense whitened = cross(mixture.whitening, points);
  const Table along = product(mixture.centres, whitened);
  const Row lengths = sum_of_rows(whitened.array().square());
  Table distances = ((-2 * along).rowwise() + lengths).colwise() +
                    mixture.centres.array().square().rowwise().sum();
  Table others = mixture.sizes.replicate(1, points.cols());
  if (shares.rows() > 0) {
    const Dense between = product(mixture.centres, mixture.centres.transpose());
    // Each sample's residual times its difference from each centre, and times itself.
    const Table products = (product(between, shares.matrix()).array() - along).rowwise() +
                           (lengths - sum_of_rows(shares * along));
    const Row room = (1 - mixture.own_weight * sum_of_rows(shares * products)).max(kLeastRoom);
    distances += products.square().rowwise() * (mixture.own_weight / room);
    const Table sizes = others;
    others = (sizes - shares).max(kLeastOthers);
    distances *= (sizes / others).square();
  }
  // A centre that rests on few samples is itself uncertain, which widens its group.
  const Table widths = 1 + others.inverse();
  const auto log = available_kernels().front().log;
  return transformed(1 + others, log) - distances / widths / 2 -
         static_cast<double>(points.rows()) / 2 * transformed(widths, log);
}

Table probabilities_of(const Table& log_weights) {
  Row highest = log_weights.row(0);
  for (Size k = 1; k < log_weights.rows(); ++k) highest = highest.max(log_weights.row(k));
  const Table gaps = log_weights.rowwise() - highest;
  const Table weights =
      (gaps < kVanishing).select(0, transformed(gaps, available_kernels().front().exp));
  return weights.rowwise() / sum_of_rows(weights);
}

}  // namespace

Dense weigh_samples(const Mixture& mixture, const ByColumn& points, const ByColumn& shares,
                    WritableByColumn log_weights, WritableByColumn probabilities,
                    const Workers& workers) {
  const Size k = mixture.sizes.size();
  const Size q = points.cols();
  const Blocks blocks(points.rows(), 4 * kSamplesAtOnce);
  std::vector<Dense> sums(static_cast<std::size_t>(blocks.count()), Dense::Zero(k, q));
  blocks.run(workers, product_of(points.rows(), q + 20, q + 5 * k), [&](Size b, Size from, Size n) {
    for (Size first = from; first < from + n; first += kSamplesAtOnce) {
      const Size count = std::min(kSamplesAtOnce, from + n - first);
      const Dense own = points.middleRows(first, count).transpose();
      const Table found = log_weights_of(mixture, own, shares.middleRows(first, count).transpose());
      const Dense chances = probabilities_of(found);
      log_weights.middleRows(first, count) = found.transpose();
      probabilities.middleRows(first, count) = chances.transpose();
      sums[static_cast<std::size_t>(b)] += product(own, chances.transpose()).transpose();
    }
  });
  Dense total = Dense::Zero(k, q);
  for (const Dense& sum : sums) total += sum;
  return total;
}

}  // namespace bayesbiclust::space
