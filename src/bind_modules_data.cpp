// The correlations of one data set's genes. `data` holds its `values`, its `n_samples`, and the
// `least_samples` of a pair. Genes are columns that vary, counted from 1.
#include <Rcpp.h>

#include <vector>

#include "bind_columns.h"
#include "bind_convert.h"
#include "bind_dense.h"
#include "core/rotation.h"
#include "modules/correlation.h"
#include "modules/standard.h"
#include "modules/tree.h"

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

// `data` also has the `basis`.
modules::StandardFeatures to_standard(const Rcpp::List& data) {
  const bind::Columns columns(data["values"], size_at(data, "n_samples"));
  const Rcpp::NumericMatrix basis = data["basis"];
  return {
      {basis.nrow(), 0, [columns](std::size_t gene, double* cells) { columns.copy(gene, cells); }},
      static_cast<Size>(columns.size()),
      bind::view(basis)};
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

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_modules_components(const Rcpp::List& data, bool is_sparse, int most,
                                  const Rcpp::List& run) {
  Monitor monitor(bind::poll_r(R_NilValue));
  Random random({size_at(run, "seed")});
  const modules::Components found = modules::leading_components(
      to_standard(data), is_sparse, most, random, {size_at(run, "threads"), monitor});
  return Rcpp::List::create(Rcpp::_["values"] = bind::from_vector(found.values),
                            Rcpp::_["loadings"] = bind::from_dense(found.loadings),
                            Rcpp::_["scales"] = bind::from_vector(found.scales),
                            Rcpp::_["loudness"] = bind::from_vector(found.loudness));
}

// For each of the `sets`, as modules::SetSums. `tilts` has a row for each of the `levels`, and the
// `cumulants` are the sum over the features of the log of each column's mean.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_modules_sums(const Rcpp::List& data, const Rcpp::List& sets,
                            const Rcpp::NumericVector& weights, const Rcpp::NumericVector& levels,
                            const Rcpp::NumericMatrix& tilts) {
  const modules::StandardFeatures features = to_standard(data);
  const Dense table = bind::to_dense(tilts);
  Monitor monitor(bind::poll_r(R_NilValue));
  Rcpp::List result(sets.size());
  for (R_xlen_t at = 0; at < sets.size(); ++at) {
    const modules::SetSums found = modules::sum_set(
        features, to_genes(sets[at]), bind::to_vector(weights), bind::to_vector(levels), monitor);
    Vector cumulants;
    if (table.cols() > 0) cumulants = product(found.shares, table).array().log().colwise().sum();
    result[at] = Rcpp::List::create(Rcpp::_["sums"] = bind::from_vector(found.sums),
                                    Rcpp::_["squares"] = bind::from_vector(found.squares),
                                    Rcpp::_["links"] = bind::from_vector(found.links),
                                    Rcpp::_["cumulants"] = bind::from_vector(cumulants));
  }
  return result;
}

// A row for each join: its two nodes, counted from 1, and their similarity.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_modules_tree(const Rcpp::NumericMatrix& points) {
  Monitor monitor(bind::poll_r(R_NilValue));
  const std::vector<modules::Join> joins =
      modules::average_linkage(bind::to_dense(points), monitor);
  Dense table(static_cast<Size>(joins.size()), 3);
  Size row = 0;
  for (const modules::Join& join : joins) {
    table.row(row++) << static_cast<double>(join.first + 1), static_cast<double>(join.second + 1),
        join.similarity;
  }
  return bind::from_dense(table);
}

// The columns of `loadings` are orthogonal. Returns them with unit lengths, after varimax.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_modules_rotate(const Rcpp::NumericMatrix& loadings, std::size_t threads) {
  Monitor monitor(bind::poll_r(R_NilValue));
  const Dense unit = bind::to_dense(loadings).colwise().normalized();
  return bind::from_dense(product(unit, varimax_rotation({unit}, {threads, monitor})));
}
