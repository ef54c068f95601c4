// The draws of the labels of fit_groups().
#include <Rcpp.h>

#include <vector>

#include "bind_convert.h"
#include "bind_dense.h"
#include "bind_tasks.h"
#include "groups/chain.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)
using bind::size_at;

// A task is a chain's number. `model` has the `points`, their `labels`, and groups::ChainOptions.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_groups_chains(const Rcpp::List& tasks, const Rcpp::List& model,
                             const Rcpp::List& run) {
  const Dense points = bind::to_dense(model["points"]);
  std::vector<Size> labels;
  for (const int label : Rcpp::IntegerVector(model["labels"])) labels.push_back(label - 1);
  const groups::ChainOptions options{Rcpp::as<int>(model["k"]), model["centre_variance"],
                                     model["keeps"]};
  const std::size_t seed = size_at(run, "seed");
  return bind::map_tasks(
      tasks, run, [](SEXP chain) { return Rcpp::as<std::size_t>(chain); },
      [&](std::size_t chain, Monitor& monitor) {
        Random random({seed, chain});
        return groups::run_chain(points, labels, options, random, monitor);
      },
      [&](const groups::Chain& chain) {
        using Rcpp::_;
        return Rcpp::List::create(
            _["k"] = static_cast<int>(options.n_groups),
            _["probabilities"] = bind::from_dense(chain.probabilities),
            _["draws"] = Rcpp::RawVector(chain.draws.begin(), chain.draws.end()),
            _["trace"] = chain.trace);
      });
}
