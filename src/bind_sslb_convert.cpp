#include "bind_sslb_convert.h"

#include "bind_columns.h"
#include "bind_dense.h"

namespace bayesbiclust::bind {

using Rcpp::_;

sslb::Problem to_sslb_problem(const Rcpp::List& problem) {
  const Vector baseline = to_vector(problem["baseline"]);
  const Vector centre = to_vector(problem["centre"]);
  const Vector scale = to_vector(problem["scale"]);
  const Rcpp::IntegerVector source = problem["source"];
  const Columns columns(problem["values"], static_cast<std::size_t>(baseline.size()));
  const auto read = [&](Size j, Vector& cells) {
    if (j % 64 == 0) Rcpp::checkUserInterrupt();
    if (source[j] == 0) {
      cells.setConstant(NA_REAL);
      return;
    }
    columns.copy(static_cast<std::size_t>(source[j] - 1), cells.data());
    cells = (cells.array() - centre[j]) * scale[j] / baseline.array();
  };
  return {NumericData(baseline.size(), scale.size(), problem["sparse"], read), baseline, scale,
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

namespace {

// A row for each factor.
Rcpp::NumericMatrix from_mixtures(const std::vector<TwoGroups>& mixtures) {
  Dense table(static_cast<Size>(mixtures.size()), 7);
  Size row = 0;
  for (const TwoGroups& one : mixtures) {
    table.row(row++) << one.centre, one.background_variance, one.gap, one.member_variance,
        one.shares[0], one.shares[1], one.shares[2];
  }
  Rcpp::NumericMatrix result = from_dense(table);
  Rcpp::colnames(result) = Rcpp::CharacterVector{
      "centre", "background_variance", "gap", "member_variance", "background", "above", "below"};
  return result;
}

std::vector<TwoGroups> to_mixtures(const Rcpp::NumericMatrix& table) {
  std::vector<TwoGroups> mixtures;
  for (std::size_t c = 0; c < static_cast<std::size_t>(table.nrow()); ++c) {
    mixtures.push_back({table(c, 0),
                        table(c, 1),
                        table(c, 2),
                        table(c, 3),
                        {table(c, 4), table(c, 5), table(c, 6)}});
  }
  return mixtures;
}

}  // namespace

// Only what calibrate_samples() reads.
sslb::Calibration to_calibration(const Rcpp::List& calibration) {
  sslb::Calibration result;
  result.means[kFeatures] = to_dense(calibration["loadings"]);
  result.mixtures[kSamples] = to_mixtures(calibration["sample_mixtures"]);
  result.powers[kSamples] = calibration["sample_power"];
  result.intercept = to_vector(calibration["intercept"]);
  result.feature_means = to_vector(calibration["feature_means"]);
  result.dispersions = to_vector(calibration["dispersions"]);
  return result;
}

Rcpp::List from_calibration(const sslb::Calibration& calibration) {
  return Rcpp::List::create(_["scores"] = from_dense(calibration.means[kSamples]),
                            _["loadings"] = from_dense(calibration.means[kFeatures]),
                            _["samples"] = from_dense(calibration.members[kSamples]),
                            _["features"] = from_dense(calibration.members[kFeatures]),
                            _["sample_mixtures"] = from_mixtures(calibration.mixtures[kSamples]),
                            _["excess_gains"] = from_vector(calibration.excess_gains),
                            _["sample_power"] = calibration.powers[kSamples],
                            _["intercept"] = from_vector(calibration.intercept),
                            _["feature_means"] = from_vector(calibration.feature_means),
                            _["dispersions"] = from_vector(calibration.dispersions));
}

}  // namespace bayesbiclust::bind
