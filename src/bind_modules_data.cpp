// The correlations of one data set's genes. `data` holds its `values`, its `n_samples`, and the
// `least_samples` of a pair. Genes are columns that vary, counted from 1.
#include <Rcpp.h>

#include <vector>

#include "bind_columns.h"
#include "bind_convert.h"
#include "bind_dense.h"
#include "modules/correlation.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)
using bind::size_at;

namespace {

modules::Expression to_expression(const Rcpp::List& data) {
  const bind::Columns columns(data["values"], size_at(data, "n_samples"));
  return {Rcpp::as<Size>(data["n_samples"]), Rcpp::as<Size>(data["least_samples"]),
          [columns](std::size_t gene, double* cells) { columns.copy(gene, cells); }};
}

modules::Genes to_genes(const Rcpp::IntegerVector& positions) {
  modules::Genes genes;
  for (const int position : positions) genes.push_back(static_cast<std::size_t>(position - 1));
  return genes;
}

Rcpp::NumericMatrix from_moments(const std::vector<modules::Moments>& moments) {
  Rcpp::NumericMatrix result(static_cast<int>(moments.size()), 3);
  for (std::size_t i = 0; i < moments.size(); ++i) {
    result(i, 0) = moments[i].count;
    result(i, 1) = moments[i].sum;
    result(i, 2) = moments[i].squares;
  }
  Rcpp::colnames(result) = Rcpp::CharacterVector{"count", "sum", "squares"};
  return result;
}

}  // namespace

// For every column of `values`, the number of cells above its own entry of `floors`.
// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_count_above(SEXP values, std::size_t n_rows,
                                 const std::vector<double>& floors) {
  const bind::Columns columns(values, n_rows);
  std::vector<int> counts(columns.size());
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const double floor = floors.at(j);
    int count = floor < 0 ? static_cast<int>(columns.n_implicit(j)) : 0;
    columns.for_stored(j,
                       [&](std::size_t /*row*/, double value) { count += value > floor ? 1 : 0; });
    counts[j] = count;
  }
  return counts;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_modules_correlate(const Rcpp::List& data,
                                          const Rcpp::IntegerVector& genes) {
  return bind::from_dense(modules::correlate(to_expression(data), to_genes(genes)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_modules_background(const Rcpp::List& data,
                                           const Rcpp::IntegerVector& genes) {
  Monitor monitor(bind::poll_r(R_NilValue));
  return from_moments({modules::background_moments(to_expression(data), to_genes(genes), monitor)});
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_modules_links(const Rcpp::List& data, const Rcpp::IntegerVector& genes,
                                      const Rcpp::IntegerVector& members, double centre,
                                      double scale, std::size_t threads) {
  Monitor monitor(bind::poll_r(R_NilValue));
  return from_moments(modules::link_moments(to_expression(data), to_genes(genes), to_genes(members),
                                            centre, scale, {threads, monitor}));
}
