// BBC1's and BBC2's model, from the list that R's bbc_model() makes.
#pragma once

#include <Rcpp.h>

#include <string>
#include <vector>

#include "bbc/model.h"
#include "bind_convert.h"

namespace bayesbiclust::bind {

inline bbc::Model to_bbc_model(const Rcpp::List& model) {
  const Rcpp::IntegerVector n_levels = model["n_levels"];
  CategoricalData data = to_categorical(model["codes"], n_levels);
  DirichletCategorical family(model["concentration"], {n_levels.begin(), n_levels.end()},
                              data.n_samples());
  const bool markers = Rcpp::as<std::string>(model["method"]) == "bbc1";
  return {markers ? bbc::Selection::kMarkers : bbc::Selection::kPatterns,
          std::move(data),
          std::move(family),
          Rcpp::as<std::vector<double>>(model["feature_prior"]),
          model["null_prior"],
          find_kernels(Rcpp::as<std::string>(model["kernels"]))};
}

}  // namespace bayesbiclust::bind
