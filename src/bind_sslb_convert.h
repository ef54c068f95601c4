// SSLB's structures to and from R's lists, whose names are those of the fields.
#pragma once

#include <Rcpp.h>

#include "core/factor_problem.h"
#include "sslb/calibration.h"
#include "sslb/state.h"

namespace bayesbiclust::bind {

// From the list that R's numeric_problem() makes.
FactorProblem to_sslb_problem(const Rcpp::List& problem);

sslb::SharePrior to_share_prior(const std::string& name);

sslb::State to_sslb_state(const Rcpp::List& state);
Rcpp::List from_sslb_state(const sslb::State& state);

sslb::Calibration to_calibration(const Rcpp::List& calibration);
Rcpp::List from_calibration(const sslb::Calibration& calibration);

}  // namespace bayesbiclust::bind
