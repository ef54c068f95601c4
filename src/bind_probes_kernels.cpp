// Entry points that let the tests compare each build of the kernels, and the arithmetic on top of
// them, with plain R. Positions count from 0.
#include <Rcpp.h>

#include <string>
#include <vector>

#include "bind_convert.h"
#include "bind_dense.h"
#include "core/best_cut.h"
#include "core/lines.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)

namespace {

Rcpp::NumericMatrix first_columns(Matrix& table, int n_columns) {
  return bind::from_dense(as_dense(table).leftCols(n_columns));
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List probe_log_exp(const std::vector<double>& values, const std::string& kernels) {
  std::vector<double> exps = values;
  find_kernels(kernels).exp(exps.data(), exps.size());
  std::vector<double> logs = exps;
  find_kernels(kernels).log(logs.data(), logs.size());
  return Rcpp::List::create(Rcpp::_["exp"] = exps, Rcpp::_["log"] = logs);
}

// a b, by both of the product's routes.
// [[Rcpp::export(rng = false)]]
Rcpp::List probe_products(const Rcpp::NumericMatrix& a, const Rcpp::NumericMatrix& b,
                          const std::string& kernels) {
  const Dense left = bind::to_dense(a);
  const Dense right = bind::to_dense(b);
  return Rcpp::List::create(
      bind::from_dense(product(left, right, find_kernels(kernels))),
      bind::from_dense(cross(left.transpose(), right, find_kernels(kernels))));
}

// `packed` has a row for each matrix of a batch.
// [[Rcpp::export(rng = false)]]
std::vector<double> probe_invert(std::vector<double> packed, std::size_t n,
                                 const std::string& kernels) {
  std::vector<double> work(kInvertWork * kBatch * n);
  packed.resize(kBatch * n * (n + 1) / 2);
  find_kernels(kernels).invert(packed.data(), n, work.data());
  return packed;
}

// A sparse line's sum of the rows of `table`, and the table after the line has spread `row`.
// [[Rcpp::export(rng = false)]]
Rcpp::List probe_sparse_line(const Rcpp::NumericMatrix& table, const std::vector<int>& places,
                             const std::vector<double>& values, int first, std::vector<double> row,
                             const std::string& kernels) {
  Matrix rows = padded(bind::to_dense(table));
  const SparseLine line{places.data(), values.data(), places.size(), first};
  std::vector<double> sum(rows.cols(), NA_REAL);
  find_kernels(kernels).weigh_rows(rows, line, sum.data());
  sum.resize(row.size());
  row.resize(rows.cols());
  find_kernels(kernels).spread_row(rows, line, row.data());
  return Rcpp::List::create(Rcpp::_["sum"] = sum,
                            Rcpp::_["spread"] = first_columns(rows, table.ncol()));
}

// `table` is that of a MergeTable.
// [[Rcpp::export(rng = false)]]
Rcpp::List probe_merge_costs(const Rcpp::NumericMatrix& table, std::size_t n_clusters,
                             std::size_t cluster, const std::string& kernels) {
  MergeTable clusters(static_cast<std::size_t>(table.nrow() - 1),
                      static_cast<std::size_t>(table.ncol()));
  Eigen::Map<Eigen::MatrixXf>(clusters.row(0), static_cast<Size>(clusters.width), table.nrow())
      .topRows(table.ncol()) = bind::view(table).transpose().cast<float>();
  clusters.n_clusters = n_clusters;
  std::vector<float> costs(clusters.width);
  const std::size_t nearest = find_kernels(kernels).merge_costs(clusters, cluster, costs.data());
  costs.resize(n_clusters);
  return Rcpp::List::create(Rcpp::_["costs"] = costs, Rcpp::_["nearest"] = nearest + 1);
}

// The best cut of `values` with the mean 0, and their values of these `ranks`, from 0.
// [[Rcpp::export(rng = false)]]
Rcpp::List probe_best_cut(const Rcpp::NumericVector& values, int least_size,
                          const std::vector<int>& ranks) {
  const Vector own = bind::to_vector(values);
  Ranking ranking(own);
  const Cut cut = CutSearch(own.size(), least_size).best(ranking);
  const Rcpp::NumericVector ranked(ranks.begin(), ranks.end(), [&](int at) { return ranking[at]; });
  return Rcpp::List::create(Rcpp::_["below"] = cut.below, Rcpp::_["gain"] = cut.gain,
                            Rcpp::_["ranked"] = ranked);
}

// The kernels along `rows`, of which there are at least two. The regression is of the second on the
// first, with the `values` as weights.
// [[Rcpp::export(rng = false)]]
Rcpp::List probe_long_rows(const Rcpp::NumericMatrix& rows, const std::vector<double>& values,
                           const std::vector<double>& multiples, const std::string& kernels) {
  const Kernels& build = find_kernels(kernels);
  const Matrix table = bind::to_matrix(rows);
  const LongRows view{table.row(0), table.cols(), table.rows(), values.size()};
  std::vector<double> dots = multiples;
  build.dot_rows(values.data(), view, dots.data());
  std::vector<double> sum = values;
  build.add_multiples(multiples.data(), view, sum.data());
  const std::array<double, 2> sums =
      build.regress(values.data(), table.row(0), table.row(1), values.size());
  return Rcpp::List::create(Rcpp::_["dots"] = dots, Rcpp::_["sum"] = sum,
                            Rcpp::_["regression"] = std::vector<double>{sums[0], sums[1]});
}

// [[Rcpp::export(rng = false)]]
Rcpp::List probe_binomial(const std::vector<double>& logits, const std::vector<double>& counts,
                          const std::vector<double>& trials, const std::string& kernels) {
  std::vector<double> gradients(logits.size());
  std::vector<double> curvatures(logits.size());
  const double sum = find_kernels(kernels).binomial(
      {logits.data(), counts.data(), trials.data(), gradients.data(), curvatures.data()},
      logits.size());
  return Rcpp::List::create(Rcpp::_["sum"] = sum, Rcpp::_["gradients"] = gradients,
                            Rcpp::_["curvatures"] = curvatures);
}

// The product over the pairs of rows of `a` and `b`, times the two rows of `scales`. Then `a` after
// an item has moved between the two `columns`, of which the first may be past the last.
// [[Rcpp::export(rng = false)]]
Rcpp::List probe_row_pairs(const Rcpp::NumericMatrix& a, const Rcpp::NumericMatrix& b,
                           const Rcpp::IntegerMatrix& pairs, double plain,
                           const Rcpp::NumericMatrix& scales,
                           const std::vector<std::size_t>& columns, const std::string& kernels) {
  Matrix left = padded(bind::to_dense(a));
  const Matrix right = padded(bind::to_dense(b));
  const Matrix both = padded(bind::to_dense(scales));
  const auto width = static_cast<std::size_t>(a.ncol());
  std::vector<RowPair> starts(static_cast<std::size_t>(pairs.nrow()));
  for (std::size_t i = 0; i < starts.size(); ++i) {
    starts[i] = {static_cast<Index>(pairs(i, 0) * left.cols()),
                 static_cast<Index>(pairs(i, 1) * left.cols())};
  }
  const RowFactors factors{left.row(0),
                           right.row(0),
                           starts.data(),
                           starts.size(),
                           static_cast<std::uint32_t>(plain),
                           {both.row(0), both.row(1)}};
  std::vector<double> products(left.cols());
  const double total = find_kernels(kernels).multiply_rows(factors, width, products.data());
  products.resize(width);
  find_kernels(kernels).move_in_rows(left.row(0), starts.data(), starts.size(), width, columns[0],
                                     columns[1]);
  return Rcpp::List::create(Rcpp::_["products"] = products, Rcpp::_["total"] = total,
                            Rcpp::_["moved"] = first_columns(left, a.ncol()));
}

// The threaded arithmetic on matrices with the same number of rows. The Gram matrix is that of the
// rows of `a` from `first` on.
// [[Rcpp::export(rng = false)]]
Rcpp::List probe_many_rows(const Rcpp::NumericMatrix& a, const Rcpp::NumericMatrix& b,
                           const Rcpp::NumericVector& weights, int first, std::size_t threads) {
  Monitor monitor(bind::poll_r(R_NilValue));
  const Workers workers{threads, monitor};
  const Dense left = bind::to_dense(a);
  const Dense right = bind::to_dense(b);
  const Dense crossed = cross(left, right, workers);
  const Dense rows = transposed(left, workers);
  return Rcpp::List::create(
      Rcpp::_["cross"] = bind::from_dense(crossed),
      Rcpp::_["sparse"] = bind::from_dense(cross_sparse(left, right, workers)),
      Rcpp::_["product"] = bind::from_dense(product(left, crossed, workers)),
      Rcpp::_["transposed"] = bind::from_dense(rows),
      Rcpp::_["gram"] = bind::from_dense(weighted_gram(rows, bind::to_vector(weights), first)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector probe_sorted(const Rcpp::NumericVector& values) {
  return bind::from_vector(sorted(bind::to_vector(values)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List probe_weigh_pairs(const std::vector<double>& log_first,
                             const std::vector<double>& log_second, const std::string& kernels) {
  std::vector<double> first(log_first.size());
  std::vector<double> second(first.size());
  const double log_total = find_kernels(kernels).weigh_pairs(
      log_first.data(), log_second.data(), first.size(), first.data(), second.data());
  return Rcpp::List::create(Rcpp::_["first"] = first, Rcpp::_["second"] = second,
                            Rcpp::_["log_total"] = log_total);
}
