// Runs the chains of the module model. `run` holds the seed, the threads and the progress callback.
#include <Rcpp.h>

#include <stdexcept>
#include <utility>

#include "bind_convert.h"
#include "bind_tasks.h"
#include "modules/chain.h"
#include "modules/clustering.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)
using bind::size_at;

namespace {

modules::Prior to_prior(const Rcpp::List& prior) {
  return {prior["mean"], prior["weight"], prior["shape"], prior["scale"], prior["least_mean"]};
}

// The result reads the correlations where R holds them.
modules::Model to_model(const Rcpp::List& model) {
  SEXP pairs = model["pairs"];
  const std::size_t n = size_at(model, "n_genes");
  if (TYPEOF(pairs) != REALSXP || static_cast<std::size_t>(Rf_ncols(pairs)) != n * (n - 1) / 2) {
    throw std::invalid_argument("The correlations need a column of doubles for each pair.");
  }
  return {{REAL(pairs), n, static_cast<std::size_t>(Rf_nrows(pairs))},
          to_prior(model["prior"]),
          model["support_prior"],
          model["null_prior"]};
}

Rcpp::List pack_modules_chain(const modules::ChainResult& chain) {
  const std::size_t k = chain.probabilities.cols() - 1;
  return Rcpp::List::create(
      Rcpp::_["k"] = static_cast<int>(k), Rcpp::_["labels"] = bind::from_labels(chain.map, k),
      Rcpp::_["log_joint"] = chain.log_joint,
      Rcpp::_["probabilities"] = bind::from_matrix(chain.probabilities),
      Rcpp::_["draws"] = Rcpp::RawVector(chain.draws.begin(), chain.draws.end()),
      Rcpp::_["trace"] = chain.trace);
}

}  // namespace

// A task has its `k` and the number of its `chain`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_modules_chains(const Rcpp::List& tasks, const Rcpp::List& model,
                              const Rcpp::List& run) {
  const modules::Model core = to_model(model);
  const std::size_t seed = size_at(run, "seed");
  const Rcpp::List sampler = model["sampler"];
  const modules::ChainOptions options{size_at(sampler, "sweeps"), size_at(sampler, "burn_in"),
                                      size_at(sampler, "thin")};
  return bind::map_tasks(
      tasks, run,
      [](const Rcpp::List& task) { return std::pair(size_at(task, "k"), size_at(task, "chain")); },
      [&](const auto& task, Monitor& monitor) {
        Random random({seed, task.first, task.second});
        return modules::run_chain(core, task.first, options, random, monitor);
      },
      pack_modules_chain);
}

// The log Bayes factor for each row of `moments`: a count, a sum and a sum of squares.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_modules_bayes_factors(const Rcpp::NumericMatrix& moments,
                                              const Rcpp::List& prior) {
  const modules::BayesFactor bayes_factor(to_prior(prior), moments.nrow());
  Rcpp::NumericVector result(moments.nrow());
  for (int i = 0; i < moments.nrow(); ++i) {
    result[i] = bayes_factor({moments(i, 0), moments(i, 1), moments(i, 2)});
  }
  return result;
}

// For the tests. Moves to each of `labelings` in turn, and gives there the log joint, the genes'
// log weights, and the gain from merging the first two modules.
// [[Rcpp::export(rng = false)]]
Rcpp::List probe_modules_moves(const Rcpp::List& model, std::size_t k,
                               const Rcpp::List& labelings) {
  const modules::Model core = to_model(model);
  Monitor monitor(bind::poll_r(R_NilValue));
  modules::Clustering clustering(core, k, monitor);
  Matrix weights(core.correlations().n_genes, k + 1);
  Rcpp::List states;
  for (SEXP labels : labelings) {
    clustering.move_all(bind::to_labels(labels, k));
    for (std::size_t gene = 0; gene < weights.rows(); ++gene) {
      clustering.weigh(gene, weights.row(gene));
    }
    states.push_back(
        Rcpp::List::create(Rcpp::_["log_joint"] = clustering.log_joint(),
                           Rcpp::_["weights"] = bind::from_matrix(weights),
                           Rcpp::_["merge_gain"] = k > 1 ? clustering.merge_gain(0, 1) : 0));
  }
  return states;
}
