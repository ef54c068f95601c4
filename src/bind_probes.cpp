// Entry points that let the tests compare the core's steps with plain R.
#include <Rcpp.h>

#include <stdexcept>
#include <vector>

#include "bbc/free_samples.h"
#include "bbc/split_merge.h"
#include "bbc/sweep.h"
#include "bind_bbc_model.h"
#include "bind_convert.h"
#include "core/parallel.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)

// Passes through the labelings in `path`, redrawing the auxiliary variables at all but the last.
// Returns what the model then holds.
// [[Rcpp::export(rng = false)]]
Rcpp::List probe_bbc_state(const Rcpp::List& model, std::size_t k, const Rcpp::List& path) {
  const bbc::Model core = bind::to_bbc_model(model);
  Monitor monitor(bind::poll_r(R_NilValue));
  Random random({k});
  bbc::Clustering clustering(core, core.first_weights(), k, k, monitor);
  for (R_xlen_t step = 0; step < path.size(); ++step) {
    clustering.assign(bind::to_labels(path[step], k));
    if (step + 1 < path.size()) clustering.redraw(random, bbc::Effort::kThorough);
    clustering.sync();
  }
  Matrix log_weights(core.n_samples, clustering.partition().n_labels());
  for (std::size_t i = 0; i < log_weights.rows(); ++i) {
    std::copy_n(clustering.log_weights(i).begin(), log_weights.cols(), log_weights.row(i));
  }
  const LogEstimate joint = clustering.log_joint(bbc::Effort::kThorough);
  return Rcpp::List::create(Rcpp::_["log_weights"] = bind::from_matrix(log_weights),
                            Rcpp::_["auxiliary"] = clustering.auxiliary(),
                            Rcpp::_["log_joint"] = joint.value,
                            Rcpp::_["variance"] = joint.variance);
}

// A chain without Gibbs steps for the labels, one column a draw. `free` counts from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerMatrix probe_bbc_split_merge(const Rcpp::List& model, std::size_t k,
                                          const Rcpp::IntegerVector& start,
                                          const Rcpp::IntegerVector& free, int n_draws) {
  const bbc::Model core = bind::to_bbc_model(model);
  Monitor monitor(bind::poll_r(R_NilValue));
  Random random({k});
  bbc::Clustering clustering(core, core.first_weights(), k, k, monitor);
  clustering.assign(bind::to_labels(start, k));
  const bbc::FreeSamples movable(core.n_samples, bind::to_labels(free, kNoLabel));
  Rcpp::IntegerMatrix draws(static_cast<int>(start.size()), n_draws);
  for (int draw = 0; draw < n_draws; ++draw) {
    clustering.redraw(random, bbc::Effort::kThorough);
    for (int again = 0; again < 5; ++again) bbc::SplitMerge(clustering, movable, random).attempt();
    draws.column(draw) = bind::from_labels(clustering.partition().labels(), k);
  }
  return draws;
}

// A chain that draws the labels given the clusters' parameters, one column a draw.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerMatrix probe_bbc_drawn_parameters(const Rcpp::List& model, std::size_t k,
                                               int n_draws) {
  const bbc::Model core = bind::to_bbc_model(model);
  Monitor monitor(bind::poll_r(R_NilValue));
  Random random({k});
  bbc::Clustering clustering(core, core.first_weights(), k, k, monitor);
  clustering.assign(Labels(core.n_samples));
  const bbc::FreeSamples all(core.n_samples);
  Matrix probabilities(core.n_samples, clustering.partition().n_labels());
  Rcpp::IntegerMatrix draws(static_cast<int>(core.n_samples), n_draws);
  for (int draw = 0; draw < n_draws; ++draw) {
    clustering.redraw(random, bbc::Effort::kThorough);
    clustering.draw_parameters(random);
    bbc::draw_labels(clustering, all.list(), random, probabilities);
    clustering.forget_parameters();
    draws.column(draw) = bind::from_labels(clustering.partition().labels(), k);
  }
  return draws;
}

// A gamma draw from each task's own stream. A shape that is not positive makes its task throw.
// [[Rcpp::export(rng = false)]]
std::vector<double> probe_parallel_gamma(const std::vector<double>& shapes, std::size_t threads) {
  std::vector<double> draws(shapes.size());
  Monitor monitor(bind::poll_r(R_NilValue));
  parallel_for(shapes.size(), threads, monitor, [&](std::size_t task) {
    if (shapes[task] <= 0) throw std::domain_error("A shape is not positive.");
    draws[task] = Random({task}).gamma(shapes[task]);
  });
  return draws;
}
