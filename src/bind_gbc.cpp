// Runs the fits of GBC, and scores new samples.
#include <Rcpp.h>

#include <vector>

#include "bind_convert.h"
#include "bind_dense.h"
#include "bind_factors.h"
#include "gbc/fit.h"
#include "gbc/neighbours.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)

namespace {

gbc::Edges to_edges(const Rcpp::IntegerMatrix& ends) {
  gbc::Edges edges;
  for (std::size_t e = 0; e < static_cast<std::size_t>(ends.nrow()); ++e) {
    edges.push_back({ends(e, 0) - 1, ends(e, 1) - 1});
  }
  return edges;
}

Factors to_offsets(const Rcpp::List& problem) {
  if (!problem.containsElementNamed("offsets")) return {};
  const Rcpp::List offsets = problem["offsets"];
  return {bind::to_dense(offsets["design"]), bind::to_dense(offsets["effects"])};
}

// From the list that R's gbc_problem() makes.
gbc::Problem to_problem(const Rcpp::List& problem) {
  return {bind::to_numeric_data(problem, bind::to_vector(problem["baseline"])),
          Rcpp::as<int>(problem["n_gaussian"]),
          bind::to_vector(problem["sizes"]),
          bind::to_vector(problem["is_negbin"]),
          bind::to_vector(problem["is_count"]),
          bind::to_vector(problem["size_is_free"]),
          bind::to_dense(problem["layers"]),
          to_edges(problem["edges"]),
          to_offsets(problem)};
}

gbc::Baseline to_baseline(const Rcpp::List& list) {
  return {bind::to_vector(list["intercept"]), bind::to_dense(list["depths"]),
          bind::to_vector(list["precisions"])};
}

Rcpp::List with_baseline(Rcpp::List list, const gbc::Baseline& baseline) {
  list["intercept"] = bind::from_vector(baseline.intercept);
  list["depths"] = bind::from_dense(baseline.depths);
  list["precisions"] = bind::from_vector(baseline.precisions);
  return list;
}

gbc::State to_state(const Rcpp::List& state) {
  return {{bind::to_dense(state["scores"]), bind::to_dense(state["loadings"])},
          to_baseline(state),
          bind::to_dense(state["log_rates"])};
}

Rcpp::List from_state(const gbc::State& state) {
  return with_baseline(
      Rcpp::List::create(Rcpp::_["scores"] = bind::from_dense(state.factors[kSamples]),
                         Rcpp::_["loadings"] = bind::from_dense(state.factors[kFeatures]),
                         Rcpp::_["log_rates"] = bind::from_dense(state.log_rates)),
      state.baseline);
}

Rcpp::NumericMatrix from_path(const std::vector<gbc::Setting>& path) {
  Dense table(static_cast<Size>(path.size()), 9);
  Size row = 0;
  for (const gbc::Setting& one : path) {
    table.row(row++) << one.penalties.loadings, one.penalties.scores,
        static_cast<double>(one.n_factors), static_cast<double>(one.n_lost),
        static_cast<double>(one.n_nonzero), one.climb.log_likelihood, one.bic,
        static_cast<double>(one.climb.trace.size()), one.climb.converged ? 1 : 0;
  }
  Rcpp::NumericMatrix result = bind::from_dense(table);
  Rcpp::colnames(result) =
      Rcpp::CharacterVector{"nu1", "nu4",        "n_factors", "lost", "nonzero", "log_likelihood",
                            "bic", "iterations", "converged"};
  return result;
}

}  // namespace

// The tasks run one after another, each on all the threads.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_gbc_fits(const Rcpp::List& tasks, const Rcpp::List& model, const Rcpp::List& run) {
  Monitor monitor(bind::poll_r(run["report"]));
  const Workers workers{bind::size_at(run, "threads"), monitor};
  Rcpp::List results;
  for (const Rcpp::List task : tasks) {
    const gbc::Options options{Rcpp::as<int>(task["k"]),
                               task["is_fixed"],
                               Rcpp::as<std::vector<double>>(model["nu1"]),
                               Rcpp::as<std::vector<double>>(model["nu4"]),
                               {model["max_iter"], model["tol"]},
                               Rcpp::as<std::string>(model["membership"]) == "calibrated"};
    gbc::Problem problem = to_problem(model["problem"]);
    Random random({bind::size_at(run, "seed"), bind::size_at(task, "start")});
    const gbc::Fit fit = gbc::fit(problem, options, random, workers);
    Rcpp::List result = Rcpp::List::create(
        Rcpp::_["state"] = from_state(fit.state), Rcpp::_["path"] = from_path(fit.path),
        Rcpp::_["chosen"] = static_cast<int>(fit.chosen) + 1,
        Rcpp::_["trace"] = fit.path[fit.chosen].climb.trace,
        Rcpp::_["k"] = static_cast<int>(fit.n_started),
        Rcpp::_["sizes"] = bind::from_vector(problem.sizes), Rcpp::_["is_full"] = fit.is_full,
        Rcpp::_["explained"] = bind::from_vector(fit.explained));
    if (fit.calibration) {
      Rcpp::List calibration =
          with_baseline(bind::from_memberships(*fit.calibration), fit.calibration->baseline);
      calibration["least_weights"] = bind::from_vector(fit.calibration->least_weights);
      result["calibration"] = calibration;
    }
    results.push_back(result);
  }
  return results;
}

// The `scores` and membership probabilities of the samples of `problem`. `calibration` may be NULL.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_gbc_predict(const Rcpp::List& problem, const Rcpp::List& state, double nu4,
                           const Rcpp::RObject& calibration, std::size_t threads) {
  Monitor monitor(bind::poll_r(R_NilValue));
  const Workers workers{threads, monitor};
  const gbc::Problem data = to_problem(problem);
  gbc::State mode = to_state(state);
  gbc::score_samples(data, {0, nu4}, mode, workers);
  Dense members = (mode.factors[kSamples].array() != 0).cast<double>();
  if (!calibration.isNULL()) {
    const Rcpp::List saved(calibration);
    gbc::Calibration calibrated;
    bind::read_memberships(saved, calibrated);
    calibrated.baseline = to_baseline(saved);
    calibrated.least_weights = bind::to_vector(saved["least_weights"]);
    gbc::calibrate_samples(data, mode, calibrated, workers);
    members = calibrated.members[kSamples];
  }
  return Rcpp::List::create(Rcpp::_["scores"] = bind::from_dense(mode.factors[kSamples]),
                            Rcpp::_["members"] = bind::from_dense(members));
}

// Iterations from `state`, for the tests.
// [[Rcpp::export(rng = false)]]
Rcpp::List probe_gbc_steps(const Rcpp::List& problem, const Rcpp::List& state, double nu1,
                           double nu4, int iterations, bool tries_newton) {
  Monitor monitor(bind::poll_r(R_NilValue));
  const gbc::Problem data = to_problem(problem);
  gbc::State next = to_state(state);
  const gbc::Climb climb =
      gbc::Em(data, {1, monitor}, tries_newton).climb({nu1, nu4}, {iterations, -1e100}, next);
  return Rcpp::List::create(Rcpp::_["state"] = from_state(next), Rcpp::_["trace"] = climb.trace);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector probe_neighbour_odds(const Rcpp::IntegerMatrix& edges,
                                         const Rcpp::NumericVector& members, double share) {
  return bind::from_vector(gbc::neighbour_odds(to_edges(edges), bind::to_vector(members), share));
}
