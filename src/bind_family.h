// The family that R names.
#pragma once

#include <Rcpp.h>

#include <cstdint>
#include <stdexcept>
#include <string>

namespace bayesbiclust::bind {

enum class Family : std::uint8_t { kLevels, kGaussian, kPoisson };

inline Family to_family(SEXP r_name) {
  const auto name = Rcpp::as<std::string>(r_name);
  if (name == "bernoulli" || name == "categorical") return Family::kLevels;
  if (name == "gaussian") return Family::kGaussian;
  if (name == "poisson") return Family::kPoisson;
  throw std::invalid_argument("The family \"" + name + "\" is unknown.");
}

}  // namespace bayesbiclust::bind
