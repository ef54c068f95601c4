// The differences between groups, for every column. R/markers-odds.R has the priors.
#include <Rcpp.h>

#include <cmath>
#include <vector>

#include "bind_dense.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)

// Columns x groups: the `size`, `mean`, `variance` and `excess` over the other samples. `moments`
// are by leaf, and `groups` has each leaf's from 1, or 0. A variance is shrunk toward that within
// all groups, with the `weight` of so many samples.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_group_summaries(const Rcpp::List& moments, const std::vector<int>& groups, int k,
                               double weight) {
  using Table = Eigen::ArrayXXd;
  const auto merged = [&](const char* name) {
    const Rcpp::NumericMatrix by_leaf = moments[name];
    Table table = Table::Zero(by_leaf.nrow(), k);
    for (int leaf = 0; leaf < by_leaf.ncol(); ++leaf) {
      const int group = groups.at(static_cast<std::size_t>(leaf));
      if (group > 0 && group <= k) table.col(group - 1) += bind::view(by_leaf).col(leaf).array();
    }
    return table;
  };
  const Table size = merged("size");
  const Table sum = merged("sum");
  const Table squares = merged("squares");
  const Eigen::ArrayXd n = size.rowwise().sum().max(1);
  const Eigen::ArrayXd all = sum.rowwise().sum();
  const Table mean = sum / size.max(1);
  const Table within = (squares - size * mean.square()).max(0);
  // One sample's worth of the whole variance keeps a feature that is constant in each group finite.
  const Eigen::ArrayXd total = (squares.rowwise().sum() / n - (all / n).square()).max(0);
  const Eigen::ArrayXd pooled = (within.rowwise().sum() + total) / (n - k + 1).max(1);
  const Table variance = (within.colwise() + weight * pooled) / ((size - 1).max(0) + weight);
  const Table excess = mean - ((-sum).colwise() + all) / ((-size).colwise() + n).max(1);
  const auto to_r = [](const Table& table) {
    return Rcpp::NumericMatrix(static_cast<int>(table.rows()), static_cast<int>(table.cols()),
                               table.data());
  };
  using Rcpp::_;
  return Rcpp::List::create(_["size"] = to_r(size), _["mean"] = to_r(mean),
                            _["variance"] = to_r(variance), _["excess"] = to_r(excess));
}

// The `probability` that each cell at `first` differs from that at `second`, and the `effect` in
// standard deviations. Both are positions in the `summaries`, from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_groups_differ(const Rcpp::List& summaries, const Rcpp::IntegerVector& first,
                             const Rcpp::IntegerVector& second, const Rcpp::List& prior) {
  const Rcpp::NumericVector size = summaries["size"];
  const Rcpp::NumericVector mean = summaries["mean"];
  const Rcpp::NumericVector variance = summaries["variance"];
  const double share = prior["share"];
  const double slab = prior["slab"];
  const double spike = prior["spike"];
  Rcpp::NumericVector probabilities(first.size());
  Rcpp::NumericVector effects(first.size());
  for (R_xlen_t at = 0; at < first.size(); ++at) {
    const R_xlen_t a = first[at] - 1;
    const R_xlen_t b = second[at] - 1;
    const double unit = (variance[a] + variance[b]) / 2;
    const double effect = (mean[a] - mean[b]) / std::sqrt(unit);
    const double error = (variance[a] / size[a] + variance[b] / size[b]) / unit;
    const double wide = error + slab * slab;
    const double narrow = error + spike * spike;
    const double against = (1 - share) / share * std::sqrt(wide / narrow) *
                           std::exp(effect * effect * (1 / wide - 1 / narrow) / 2);
    probabilities[at] = std::isnan(against) ? 0 : 1 / (1 + against);
    effects[at] = std::isnan(effect) ? 0 : effect;
  }
  return Rcpp::List::create(Rcpp::_["probability"] = probabilities, Rcpp::_["effect"] = effects);
}
