#include "bind_sslb_convert.h"

#include "bind_dense.h"
#include "bind_factors.h"

namespace bayesbiclust::bind {

using Rcpp::_;

FactorProblem to_sslb_problem(const Rcpp::List& problem) {
  const Vector baseline = to_vector(problem["baseline"]);
  return {to_numeric_data(problem, baseline), baseline, to_vector(problem["scale"]),
          problem["intercept"], problem["counts"]};
}

sslb::SharePrior to_share_prior(const std::string& name) {
  return {name != "beta_binomial", name == "pitman_yor" ? 0.5 : 0};
}

sslb::State to_sslb_state(const Rcpp::List& state) {
  return {{to_dense(state["scores"]), to_dense(state["loadings"])},
          to_dense(state["score_variances"]),
          to_dense(state["in_slab"]),
          to_vector(state["intercept"]),
          to_vector(state["noise"]),
          to_vector(state["feature_shares"]),
          to_vector(state["sample_shares"]),
          to_vector(state["sticks"])};
}

Rcpp::List from_sslb_state(const sslb::State& state) {
  return Rcpp::List::create(_["scores"] = from_dense(state.factors[kSamples]),
                            _["loadings"] = from_dense(state.factors[kFeatures]),
                            _["score_variances"] = from_dense(state.score_variances),
                            _["in_slab"] = from_dense(state.in_slab),
                            _["intercept"] = from_vector(state.intercept),
                            _["noise"] = from_vector(state.noise),
                            _["feature_shares"] = from_vector(state.feature_shares),
                            _["sample_shares"] = from_vector(state.sample_shares),
                            _["sticks"] = from_vector(state.sticks));
}

sslb::Calibration to_calibration(const Rcpp::List& calibration) {
  sslb::Calibration result;
  read_memberships(calibration, result);
  result.intercept = to_vector(calibration["intercept"]);
  result.feature_means = to_vector(calibration["feature_means"]);
  result.dispersions = to_vector(calibration["dispersions"]);
  return result;
}

Rcpp::List from_calibration(const sslb::Calibration& calibration) {
  Rcpp::List result = from_memberships(calibration);
  result["intercept"] = from_vector(calibration.intercept);
  result["feature_means"] = from_vector(calibration.feature_means);
  result["dispersions"] = from_vector(calibration.dispersions);
  return result;
}

}  // namespace bayesbiclust::bind
