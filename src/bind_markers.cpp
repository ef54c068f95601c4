// The ranks that markers are judged by.
#include <Rcpp.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "bind_columns.h"
#include "bind_dense.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)

namespace {

using RankedCell = std::pair<double, std::size_t>;  // a value and its row

// Gives visit(row, rank) for the `cells`, which are not zero, and returns the rank of the zeros.
// Ties share their mean rank.
template <typename Visit>
double visit_ranks(std::vector<RankedCell>& cells, double n_zeros, const Visit& visit) {
  std::sort(cells.begin(), cells.end());
  double n_negative = 0;
  for (std::size_t from = 0, to = 0; from < cells.size(); from = to) {
    while (to < cells.size() && cells[to].first == cells[from].first) ++to;
    const bool is_negative = cells[from].first < 0;
    const double rank = static_cast<double>(from + to + 1) / 2 + (is_negative ? 0 : n_zeros);
    if (is_negative) n_negative = static_cast<double>(to);
    for (std::size_t at = from; at < to; ++at) visit(cells[at].second, rank);
  }
  return n_negative + (n_zeros + 1) / 2;
}

}  // namespace

// For each column of `values` and of the logical `members`, over the members' observed cells: their
// number as `size`, the number that are `nonzero`, and their sums of `ranks`, values and `squares`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_member_sums(SEXP values, const Rcpp::LogicalMatrix& members) {
  const auto n = static_cast<std::size_t>(members.nrow());
  const Size k = members.ncol();
  std::vector<std::vector<Size>> sets(n);
  Eigen::RowVectorXd totals = Eigen::RowVectorXd::Zero(k);
  for (Size b = 0; b < k; ++b) {
    for (std::size_t i = 0; i < n; ++i) {
      if (members(i, static_cast<std::size_t>(b)) == 0) continue;
      sets[i].push_back(b);
      ++totals[b];
    }
  }
  const bind::Columns columns(values, n);
  const auto p = static_cast<Size>(columns.size());
  Dense size = totals.replicate(p, 1);
  Dense nonzero = Dense::Zero(p, k);
  Dense ranks = nonzero;
  Dense sum = nonzero;
  Dense squares = nonzero;
  std::vector<RankedCell> cells;
  for (Size j = 0; j < p; ++j) {
    if (j % 64 == 0) Rcpp::checkUserInterrupt();
    cells.clear();
    std::size_t n_missing = 0;
    columns.for_stored(static_cast<std::size_t>(j), [&](std::size_t row, double value) {
      if (std::isnan(value)) {
        ++n_missing;
        for (const Size b : sets[row]) --size(j, b);
      } else if (value != 0) {
        cells.emplace_back(value, row);
      }
    });
    for (const auto& [value, row] : cells) {
      for (const Size b : sets[row]) {
        ++nonzero(j, b);
        sum(j, b) += value;
        squares(j, b) += value * value;
      }
    }
    const double of_zeros = visit_ranks(cells, static_cast<double>(n - n_missing - cells.size()),
                                        [&](std::size_t row, double rank) {
                                          for (const Size b : sets[row]) ranks(j, b) += rank;
                                        });
    ranks.row(j) += of_zeros * (size.row(j) - nonzero.row(j));
  }
  using Rcpp::_;
  return Rcpp::List::create(_["size"] = bind::from_dense(size),
                            _["nonzero"] = bind::from_dense(nonzero),
                            _["ranks"] = bind::from_dense(ranks), _["sum"] = bind::from_dense(sum),
                            _["squares"] = bind::from_dense(squares));
}
