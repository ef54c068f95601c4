// The conversions that the factor models share.
#pragma once

#include <Rcpp.h>

#include "core/calibration.h"
#include "core/numeric_data.h"

namespace bayesbiclust::bind {

// From the list that R's numeric_problem() makes: centred, scaled and divided by `baseline`.
NumericData to_numeric_data(const Rcpp::List& problem, const Vector& baseline);

// Only what calibrate_samples() reads.
void read_memberships(const Rcpp::List& list, Memberships& memberships);
Rcpp::List from_memberships(const Memberships& memberships);

}  // namespace bayesbiclust::bind
