// BBC1's and BBC2's model, from the list that R's bbc_core() makes.
#pragma once

#include <Rcpp.h>

#include <optional>
#include <string>
#include <vector>

#include "bbc/model.h"
#include "bind_columns.h"
#include "bind_convert.h"
#include "bind_family.h"

namespace bayesbiclust::bind {

inline NumberRows to_number_rows(const Rcpp::List& set) {
  auto sizes = Rcpp::as<std::vector<double>>(set["sizes"]);
  const Columns columns(set["values"], sizes.size());
  const auto read = [&](std::size_t j, const NumberRows::Visit& visit) {
    if (j % 64 == 0) Rcpp::checkUserInterrupt();
    columns.for_stored(j, visit);
  };
  return {std::move(sizes), columns.size(), read};
}

inline std::optional<double> to_optional(SEXP number) {
  if (number == R_NilValue) return std::nullopt;
  return Rcpp::as<double>(number);
}

inline bbc::Model to_bbc_model(const Rcpp::List& model) {
  const bool markers = Rcpp::as<std::string>(model["method"]) == "bbc1";
  bbc::Model result{markers ? bbc::Selection::kMarkers : bbc::Selection::kPatterns,
                    size_at(model, "n_samples"),
                    {},
                    model["null_prior"],
                    to_optional(model["share_prior"]),
                    to_optional(model["concentration"]),
                    model["log_reference"],
                    find_kernels(Rcpp::as<std::string>(model["kernels"]))};
  for (const Rcpp::List set : Rcpp::List(model["sets"])) {
    const Family family = to_family(set["family"]);
    auto prior = Rcpp::as<std::vector<double>>(set["feature_prior"]);
    result.sets.push_back(family == Family::kLevels
                              ? bbc::make_level_set(to_categorical(set["values"], set["n_levels"]),
                                                    std::move(prior), result.concentration)
                              : bbc::make_number_set(to_number_rows(set), std::move(prior),
                                                     family == Family::kPoisson));
  }
  return result;
}

}  // namespace bayesbiclust::bind
