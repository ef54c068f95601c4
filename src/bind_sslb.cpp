// Runs the starts of SSLB, and scores new samples.
#include <Rcpp.h>

#include "bind_convert.h"
#include "bind_dense.h"
#include "bind_sslb_convert.h"
#include "sslb/fit.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)

namespace {

std::vector<sslb::Spikes> to_ladder(const Rcpp::NumericMatrix& ladder) {
  std::vector<sslb::Spikes> result;
  for (std::size_t rung = 0; rung < static_cast<std::size_t>(ladder.nrow()); ++rung) {
    result.push_back({ladder(rung, 0), ladder(rung, 1)});
  }
  return result;
}

Rcpp::NumericMatrix from_path(const std::vector<sslb::Rung>& path) {
  Dense table(static_cast<Size>(path.size()), 6);
  Size row = 0;
  for (const sslb::Rung& rung : path) {
    table.row(row++) << rung.spikes.loadings, rung.spikes.scores, rung.iterations,
        rung.converged ? 1 : 0, static_cast<double>(rung.n_factors),
        static_cast<double>(rung.n_loadings);
  }
  Rcpp::NumericMatrix result = bind::from_dense(table);
  Rcpp::colnames(result) = Rcpp::CharacterVector{"spike",     "score_spike", "iterations",
                                                 "converged", "n_factors",   "n_loadings"};
  return result;
}

}  // namespace

// The tasks run one after another, each on all the threads.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_sslb_fits(const Rcpp::List& tasks, const Rcpp::List& model, const Rcpp::List& run) {
  Monitor monitor(bind::poll_r(run["report"]));
  const Workers workers{bind::size_at(run, "threads"), monitor};
  using Rcpp::_;
  Rcpp::List results;
  for (const Rcpp::List task : tasks) {
    const sslb::Options options{Rcpp::as<int>(task["k_max"]),
                                bind::to_share_prior(model["prior"]),
                                to_ladder(model["ladder"]),
                                {model["max_iter"], model["tol"]},
                                model["standardize"],
                                Rcpp::as<std::string>(model["start"]) == "svd",
                                Rcpp::as<std::string>(model["membership"]) == "calibrated"};
    FactorProblem problem = bind::to_sslb_problem(model["problem"]);
    Random random({bind::size_at(run, "seed"), bind::size_at(task, "start")});
    const sslb::Fit fit = sslb::fit(problem, options, random, workers);
    Rcpp::List result = Rcpp::List::create(
        _["state"] = bind::from_sslb_state(fit.state), _["path"] = from_path(fit.path),
        _["scale"] = bind::from_vector(problem.feature_scale), _["is_full"] = fit.is_full,
        _["explained"] = bind::from_vector(fit.explained),
        _["log_likelihood"] = fit.log_likelihood);
    if (fit.calibration) result["calibration"] = bind::from_calibration(*fit.calibration);
    results.push_back(result);
  }
  return results;
}

// The `scores` and membership probabilities of the samples of `problem`. `calibration` may be NULL.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_sslb_predict(const Rcpp::List& problem, const Rcpp::List& state, double score_spike,
                            const Rcpp::RObject& calibration, std::size_t threads) {
  Monitor monitor(bind::poll_r(R_NilValue));
  const Workers workers{threads, monitor};
  const FactorProblem data = bind::to_sslb_problem(problem);
  sslb::State mode = bind::to_sslb_state(state);
  sslb::score_samples(data, {sslb::kSlab, score_spike}, mode, workers);
  Dense members = mode.in_slab;
  if (!calibration.isNULL()) {
    sslb::Calibration calibrated = bind::to_calibration(Rcpp::List(calibration));
    calibrated.means[kSamples] = mode.factors[kSamples];
    sslb::calibrate_samples(data, calibrated, workers);
    members = calibrated.members[kSamples];
  }
  return Rcpp::List::create(Rcpp::_["scores"] = bind::from_dense(mode.factors[kSamples]),
                            Rcpp::_["members"] = bind::from_dense(members));
}

// One EM step from `state`, for the tests.
// [[Rcpp::export(rng = false)]]
Rcpp::List probe_sslb_step(const Rcpp::List& problem, const Rcpp::List& state,
                           const std::string& prior, const Rcpp::NumericMatrix& spikes, int k_max) {
  Monitor monitor(bind::poll_r(R_NilValue));
  const FactorProblem data = bind::to_sslb_problem(problem);
  sslb::State next = bind::to_sslb_state(state);
  sslb::Em(data, bind::to_share_prior(prior), k_max, {1, monitor})
      .step(to_ladder(spikes).at(0), next);
  return bind::from_sslb_state(next);
}

// One pass of unshrunk regressions on one side, by the calibration's shared sums, for the tests.
// [[Rcpp::export(rng = false)]]
Rcpp::List probe_sslb_regressions(const Rcpp::List& problem, const Rcpp::List& state,
                                  const Rcpp::NumericMatrix& doubts, bool of_features) {
  Monitor monitor(bind::poll_r(R_NilValue));
  const FactorProblem data = bind::to_sslb_problem(problem);
  sslb::State mode = bind::to_sslb_state(state);
  const Axis axis = of_features ? kFeatures : kSamples;
  const NormalSums sums(
      {data.data, data.baseline, mode.noise.cwiseInverse(), mode.intercept, data.has_intercept},
      axis, mode.factors, bind::to_dense(doubts), {1, monitor});
  Dense values = mode.factors[axis];
  Dense variances(values.rows(), values.cols());
  Dense echoes(values.rows(), values.cols());
  Vector ratios(values.rows());
  for (Size i = 0; i < values.rows(); ++i) {
    NormalSums::Item item(sums, i);
    echoes.row(i) = item.echoes();
    for (Size c = 0; c < values.cols(); ++c) {
      const auto [value, variance] = item.estimate(c, values(i, c));
      item.shift(c, value - values(i, c));
      values(i, c) = value;
      variances(i, c) = variance;
    }
    ratios[i] = item.dispersion_ratio();
  }
  using Rcpp::_;
  return Rcpp::List::create(
      _["values"] = bind::from_dense(values), _["variances"] = bind::from_dense(variances),
      _["echoes"] = bind::from_dense(echoes), _["intercept"] = bind::from_vector(mode.intercept),
      _["ratios"] = bind::from_vector(ratios));
}
