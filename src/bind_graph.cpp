// Graphs of nearest neighbours. Each is a matrix with a row for each point, of rows from 1.
#include <Rcpp.h>

#include <algorithm>
#include <numeric>
#include <vector>

#include "bind_convert.h"
#include "bind_dense.h"
#include "space/nearest.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)

namespace {

Eigen::Map<const Eigen::MatrixXi> as_graph(const Rcpp::IntegerMatrix& neighbours) {
  return {neighbours.begin(), neighbours.nrow(), neighbours.ncol()};
}

}  // namespace

// See nearest_points().
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerMatrix cpp_space_neighbours(const Rcpp::NumericMatrix& points, int n_candidates, int k,
                                         std::size_t threads) {
  Monitor monitor(bind::poll_r(R_NilValue));
  Rcpp::IntegerMatrix result(points.nrow(), k);
  Eigen::Map<Eigen::MatrixXi>(result.begin(), points.nrow(), k) =
      space::nearest_points(bind::to_dense(points), n_candidates, k, {threads, monitor}).array() +
      1;
  return result;
}

// The graph of only the points `rows`, with the first `k` of their neighbours that are among them;
// or NULL if one has fewer.
// [[Rcpp::export(rng = false)]]
SEXP cpp_neighbours_among(const Rcpp::IntegerMatrix& neighbours, const std::vector<int>& rows,
                          int k) {
  const auto graph = as_graph(neighbours);
  Eigen::VectorXi places = Eigen::VectorXi::Zero(graph.rows());
  int n = 0;
  for (const int row : rows) places[row - 1] = ++n;
  Rcpp::IntegerMatrix result(n, k);
  Eigen::Map<Eigen::MatrixXi> among(result.begin(), n, k);
  for (const int row : rows) {
    Size found = 0;
    for (Size c = 0; c < graph.cols() && found < k; ++c) {
      const int place = among(places[row - 1] - 1, found) = places[graph(row - 1, c) - 1];
      found += static_cast<Size>(place > 0);
    }
    if (found < k) return R_NilValue;
  }
  return result;
}

// The number of links between points of the `sides` 1 and 2. The others have 0.
// [[Rcpp::export(rng = false)]]
double cpp_links_across(const Rcpp::IntegerMatrix& neighbours, const Rcpp::IntegerVector& sides) {
  const auto graph = as_graph(neighbours);
  const int* const side = sides.begin();
  double across = 0;
  for (Size i = 0; i < graph.rows(); ++i) {
    if (side[i] == 0) continue;
    across += static_cast<double>(
        graph.row(i).unaryExpr([&](int other) { return side[other - 1] + side[i] == 3; }).count());
  }
  return across;
}

// For each point, the first of those to which the first `k` neighbours connect it.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_linked_sets(const Rcpp::IntegerMatrix& neighbours, int k) {
  const auto graph = as_graph(neighbours);
  const auto n = static_cast<int>(graph.rows());
  Eigen::VectorXi parents(n);
  std::iota(parents.data(), parents.data() + n, 0);
  const auto root = [&](int point) {
    while (parents[point] != point) point = parents[point] = parents[parents[point]];
    return point;
  };
  for (Size c = 0; c < k; ++c) {
    for (int i = 0; i < n; ++i) {
      if (graph(i, c) < 1) continue;  // NA
      const int own = root(i);
      const int other = root(graph(i, c) - 1);
      parents[std::max(own, other)] = std::min(own, other);
    }
  }
  Rcpp::IntegerVector firsts(n);
  for (int i = 0; i < n; ++i) firsts[i] = root(i) + 1;
  return firsts;
}
