// The differences between groups, for every column. R/markers-odds.R has the priors.
#include <Rcpp.h>

#include <array>
#include <cmath>
#include <stdexcept>
#include <tuple>
#include <utility>
#include <vector>

#include "bind_convert.h"
#include "bind_dense.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)

namespace {

using MarkerTable = Eigen::ArrayXXd;

// Columns x leaves.
class LeafMoments {
  std::array<Rcpp::NumericMatrix, 3> held_;

 public:
  LeafMoments(const Rcpp::List& moments, Size n_leaves)
      : held_{moments["size"], moments["sum"], moments["squares"]},
        size(bind::view(held_[0])),
        sum(bind::view(held_[1])),
        squares(bind::view(held_[2])) {
    if (size.cols() > n_leaves) throw std::invalid_argument("Some leaves have no group.");
  }

  ByColumn size;
  ByColumn sum;
  ByColumn squares;
};

// Columns x groups.
struct GroupSummaries {
  MarkerTable size;
  MarkerTable mean;
  MarkerTable variance;
  MarkerTable excess;  // of the mean, over that of the other samples
};

// For the columns from `first` on. `groups` has each leaf's from 1, or 0. A variance is shrunk
// toward that within all groups, with the `weight` of so many samples.
GroupSummaries summarise_groups(const LeafMoments& moments, Size first, Size count,
                                const int* groups, int k, double weight) {
  const auto merged = [&](const ByColumn& by_leaf) {
    MarkerTable table = MarkerTable::Zero(count, k);
    for (Size leaf = 0; leaf < by_leaf.cols(); ++leaf) {
      const int group = groups[leaf];
      if (group > 0 && group <= k)
        table.col(group - 1) += by_leaf.col(leaf).segment(first, count).array();
    }
    return table;
  };
  const MarkerTable size = merged(moments.size);
  const MarkerTable sum = merged(moments.sum);
  const MarkerTable squares = merged(moments.squares);
  const Eigen::ArrayXd n = size.rowwise().sum().max(1);
  const Eigen::ArrayXd all = sum.rowwise().sum();
  const MarkerTable mean = sum / size.max(1);
  const MarkerTable within = (squares - size * mean.square()).max(0);
  // One sample's worth of the whole variance keeps a feature that is constant in each group finite.
  const Eigen::ArrayXd total = (squares.rowwise().sum() / n - (all / n).square()).max(0);
  const Eigen::ArrayXd pooled = (within.rowwise().sum() + total) / (n - k + 1).max(1);
  return {size, mean, (within.colwise() + weight * pooled) / ((size - 1).max(0) + weight),
          mean - ((-sum).colwise() + all) / ((-size).colwise() + n).max(1)};
}

class MarkerPrior {
 public:
  explicit MarkerPrior(const Rcpp::List& prior)
      : share_(prior["share"]), slab_(prior["slab"]), spike_(prior["spike"]) {}

  // The probability that the cells `a` and `b` of the tables differ, and the effect in standard
  // deviations.
  std::pair<double, double> differ(const double* size, const double* mean, const double* variance,
                                   Size a, Size b) const {
    const double unit = (variance[a] + variance[b]) / 2;
    const double effect = (mean[a] - mean[b]) / std::sqrt(unit);
    const double error = (variance[a] / size[a] + variance[b] / size[b]) / unit;
    const double wide = error + slab_ * slab_;
    const double narrow = error + spike_ * spike_;
    const double against = (1 - share_) / share_ * std::sqrt(wide / narrow) *
                           std::exp(effect * effect * (1 / wide - 1 / narrow) / 2);
    return {std::isnan(against) ? 0 : 1 / (1 + against), std::isnan(effect) ? 0 : effect};
  }

 private:
  double share_;
  double slab_;
  double spike_;
};

}  // namespace

// See summarise_groups().
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_group_summaries(const Rcpp::List& moments, const std::vector<int>& groups, int k,
                               double weight) {
  const LeafMoments leaves(moments, static_cast<Size>(groups.size()));
  const GroupSummaries found =
      summarise_groups(leaves, 0, leaves.size.rows(), groups.data(), k, weight);
  const auto to_r = [](const MarkerTable& table) {
    return Rcpp::NumericMatrix(static_cast<int>(table.rows()), static_cast<int>(table.cols()),
                               table.data());
  };
  using Rcpp::_;
  return Rcpp::List::create(_["size"] = to_r(found.size), _["mean"] = to_r(found.mean),
                            _["variance"] = to_r(found.variance), _["excess"] = to_r(found.excess));
}

// The `probability` that each cell at `first` differs from that at `second`, and the `effect`. Both
// are positions in the `summaries`, from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_groups_differ(const Rcpp::List& summaries, const Rcpp::IntegerVector& first,
                             const Rcpp::IntegerVector& second, const Rcpp::List& prior) {
  const double* const size = REAL(summaries["size"]);
  const double* const mean = REAL(summaries["mean"]);
  const double* const variance = REAL(summaries["variance"]);
  const MarkerPrior odds(prior);
  const R_xlen_t n = first.size();
  Rcpp::NumericVector probabilities(n);
  Rcpp::NumericVector effects(n);
  for (R_xlen_t at = 0; at < n; ++at) {
    std::tie(probabilities[at], effects[at]) =
        odds.differ(size, mean, variance, first[at] - 1, second[at] - 1);
  }
  return Rcpp::List::create(Rcpp::_["probability"] = probabilities, Rcpp::_["effect"] = effects);
}

// Columns x splits: the probability that a column differs between the sides. `paths` is leaves x
// splits.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_split_markers(const Rcpp::List& moments, const Rcpp::IntegerMatrix& paths,
                                      double weight, const Rcpp::List& prior, std::size_t threads) {
  const LeafMoments leaves(moments, paths.nrow());
  const MarkerPrior odds(prior);
  const Size p = leaves.size.rows();
  const Eigen::Map<const Eigen::MatrixXi> sides(paths.begin(), paths.nrow(), paths.ncol());
  Rcpp::NumericMatrix result = Rcpp::no_init(static_cast<int>(p), paths.ncol());
  Eigen::Map<Eigen::MatrixXd> probabilities(result.begin(), p, sides.cols());
  Monitor monitor(bind::poll_r(R_NilValue));
  Blocks(p, 256).run(
      {threads, monitor}, product_of(p, sides.cols(), 100), [&](Size, Size first, Size count) {
        for (Size s = 0; s < sides.cols(); ++s) {
          const GroupSummaries two =
              summarise_groups(leaves, first, count, sides.col(s).data(), 2, weight);
          for (Size j = 0; j < count; ++j) {
            probabilities(first + j, s) =
                odds.differ(two.size.data(), two.mean.data(), two.variance.data(), j, j + count)
                    .first;
          }
        }
      });
  return result;
}
