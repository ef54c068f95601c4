// Parts of the core that R uses by themselves.
#include <Rcpp.h>

#include "bind_convert.h"
#include "core/assignment.h"
#include "core/autocorrelation.h"
#include "core/kernels.h"
#include "core/relabel.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)

// Each row's column, from 1. `gains` is finite, with no more rows than columns.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_assignment(const Rcpp::NumericMatrix& gains) {
  const bool finite = Rcpp::is_true(Rcpp::all(Rcpp::is_finite(gains)));
  if (!finite || gains.nrow() > gains.ncol()) Rcpp::stop("These gains have no best assignment.");
  return bind::from_labels(best_assignment(bind::to_matrix(gains)), kNoLabel);
}

// [[Rcpp::export(rng = false)]]
Rcpp::CharacterVector cpp_available_kernels() {
  Rcpp::CharacterVector names;
  for (const Kernels& kernels : available_kernels()) names.push_back(kernels.name);
  return names;
}

// The integrated autocorrelation time of a chain's `deviations` from its mean.
// [[Rcpp::export(rng = false)]]
double cpp_autocorrelation_time(const std::vector<double>& deviations) {
  const Spread spread = chain_spread(deviations);
  return spread.variance > 0 ? std::max(spread.long_run / spread.variance, 1.0) : 1;
}

// `draws` has a column of labels, from 1 to `k`, for each draw. Returns them under common names,
// with the items x k `probabilities`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_relabel(const Rcpp::RawMatrix& draws, std::size_t k) {
  const auto n = static_cast<std::size_t>(draws.nrow());
  Relabeller relabeller(n, k);
  Partition draw(n, k, false);
  Rcpp::RawMatrix renamed(draws.nrow(), draws.ncol());
  for (std::size_t t = 0; t < static_cast<std::size_t>(draws.ncol()); ++t) {
    Rcpp::checkUserInterrupt();
    Matrix certain(n, k);
    for (std::size_t i = 0; i < n; ++i) {
      if (draws(i, t) < 1 || draws(i, t) > k) Rcpp::stop("A label is out of range.");
      draw.place(i, draws(i, t) - 1U);
      certain(i, draw.label(i)) = 1;
    }
    const Labels names = relabeller.add(draw, certain);
    for (std::size_t i = 0; i < n; ++i)
      renamed(i, t) = static_cast<Rbyte>(names[draw.label(i)] + 1);
  }
  return Rcpp::List::create(Rcpp::_["draws"] = renamed,
                            Rcpp::_["probabilities"] = bind::from_matrix(relabeller.mean()));
}
