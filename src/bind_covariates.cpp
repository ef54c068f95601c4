// The effects of covariates on the features.
#include <Rcpp.h>

#include <string>
#include <vector>

#include "bind_columns.h"
#include "bind_convert.h"
#include "bind_dense.h"
#include "core/regression.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)

// `model` has the arguments of regress(), with the `link` by its name.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_regress(const Rcpp::List& model, std::size_t threads) {
  const auto name = Rcpp::as<std::string>(model["link"]);
  const Link link = name == "log" ? Link::kLog : name == "logit" ? Link::kLogit : Link::kIdentity;
  Monitor monitor(bind::poll_r(R_NilValue));
  return bind::from_dense(regress(bind::to_dense(model["sums"]), bind::to_dense(model["sizes"]),
                                  bind::to_dense(model["design"]), bind::to_vector(model["ridges"]),
                                  link, bind::to_dense(model["start"]), {threads, monitor}));
}

// For each stored cell of `values`, its row of `by_sample` times its row of `by_feature`.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_stored_products(SEXP values, const Rcpp::NumericMatrix& by_sample,
                                        const Rcpp::NumericMatrix& by_feature) {
  const Dense samples = bind::to_dense(by_sample);
  const Dense features = bind::to_dense(by_feature);
  const bind::Columns columns(values, static_cast<std::size_t>(samples.rows()));
  std::vector<double> products;
  for (Size j = 0; j < features.rows(); ++j) {
    columns.for_stored(static_cast<std::size_t>(j), [&](std::size_t row, double /*value*/) {
      products.push_back(samples.row(static_cast<Size>(row)).dot(features.row(j)));
    });
  }
  return products;
}
