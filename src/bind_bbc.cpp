// Runs the tasks of BBC1 and BBC2. `run` holds the seed, the threads and the progress callback.
#include <Rcpp.h>

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "bbc/chain.h"
#include "bbc/held_out.h"
#include "bbc/start_search.h"
#include "bbc/views.h"
#include "bind_bbc_model.h"
#include "bind_convert.h"
#include "bind_tasks.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)
using bind::size_at;

namespace {

enum Purpose : std::uint64_t { kViews, kStart, kChain, kImprove, kHeldOut, kPilot, kEvidence };

struct Task {
  std::size_t k;
  std::size_t chain;
  bbc::Start start;
  std::vector<bbc::Start> neighbours;
  Matrix probabilities{};  // of a chain that has run
};

bbc::Start to_start(const Rcpp::List& start) {
  const std::size_t k = size_at(start, "k");
  return {k, bind::to_labels(start["labels"], k), start["weights"], start["log_joint"]};
}

Task to_task(const Rcpp::List& task) {
  Task result{size_at(task, "k"), size_at(task, "chain"), {}, {}};
  if (task.containsElementNamed("labels")) result.start = to_start(task);
  if (task.containsElementNamed("probabilities")) {
    result.probabilities = bind::to_matrix(task["probabilities"]);
  }
  if (!task.containsElementNamed("neighbours")) return result;
  for (const Rcpp::List other : Rcpp::List(task["neighbours"])) {
    result.neighbours.push_back(to_start(other));
  }
  return result;
}

using HeldModel = Rcpp::XPtr<bbc::Model>;

// The model that R's list holds ready, or else one that is made for the call.
std::shared_ptr<const bbc::Model> model_of(const Rcpp::List& model) {
  if (!model.containsElementNamed("held")) {
    return std::make_shared<const bbc::Model>(bind::to_bbc_model(model));
  }
  const HeldModel held(static_cast<SEXP>(model["held"]));
  return {held.checked_get(), [](const bbc::Model* /*owned_by_r*/) {}};
}

// Calls work(model, views, task, random, monitor) on the threads, then pack(task, result) here.
template <typename Work, typename Pack>
Rcpp::List run_tasks(const Rcpp::List& tasks, const Rcpp::List& r_model, const Rcpp::List& run,
                     Purpose purpose, const Work& work, const Pack& pack) {
  const std::shared_ptr<const bbc::Model> model = model_of(r_model);
  const auto views = Rcpp::as<std::vector<bbc::View>>(r_model["views"]);
  const std::size_t seed = size_at(run, "seed");
  return bind::map_tasks(
      tasks, run, to_task,
      [&](const Task& task, Monitor& monitor) {
        Random random({seed, purpose, task.k, task.chain});
        return std::pair(Task{task.k, task.chain, {task.k, {}, task.start.weights}, {}},
                         work(*model, views, task, random, monitor));
      },
      [&](const auto& done) { return pack(done.first, done.second); });
}

Rcpp::List pack_start(const Task& task, const bbc::Start& start) {
  return Rcpp::List::create(Rcpp::_["k"] = task.k, Rcpp::_["chain"] = task.chain,
                            Rcpp::_["labels"] = bind::from_labels(start.labels, task.k),
                            Rcpp::_["weights"] = start.weights,
                            Rcpp::_["log_joint"] = start.log_joint);
}

Rcpp::List pack_evidence(const Task& /*task*/, const bbc::Evidence& evidence) {
  using Rcpp::_;
  return Rcpp::List::create(_["log_evidence"] = evidence.estimate.value,
                            _["variance"] = evidence.estimate.variance,
                            _["reliable"] = evidence.reliable, _["is_rough"] = evidence.is_rough);
}

Rcpp::List pack_chain(const Task& task, const bbc::ChainResult& chain) {
  using Rcpp::_;
  const Rcpp::RawVector draws(chain.draws.begin(), chain.draws.end(), [&](std::uint8_t label) {
    return static_cast<Rbyte>(bind::from_label(label, task.k));
  });
  const Rcpp::List rest = Rcpp::List::create(
      _["k"] = task.k, _["chain"] = task.chain, _["labels"] = bind::from_labels(chain.map, task.k),
      _["log_joint"] = chain.map_log_joint,
      _["reference"] = bind::from_labels(chain.reference, task.k),
      _["probabilities"] = bind::from_matrix(chain.sample_probabilities),
      _["features"] = bind::from_matrix(chain.feature_probabilities), _["draws"] = draws,
      _["trace"] = chain.log_trace, _["weights"] = task.start.weights);
  return Rcpp::Function("c", R_BaseEnv)(rest, pack_evidence(task, chain.evidence));
}

}  // namespace

// The model in the core's form, for several calls in this process to share.
// [[Rcpp::export(rng = false)]]
SEXP cpp_bbc_hold(const Rcpp::List& model) {
  return HeldModel(new bbc::Model(bind::to_bbc_model(model)));
}

// R does not know its size, and could leave it uncollected for long.
// [[Rcpp::export(rng = false)]]
void cpp_bbc_release(SEXP held) { HeldModel(held).release(); }

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bbc_views(const Rcpp::List& model, const Rcpp::List& run) {
  Monitor monitor(bind::poll_r(R_NilValue));
  Random random({size_at(run, "seed"), kViews});
  return Rcpp::wrap(
      bbc::choose_views(*model_of(model), size_at(model["sampler"], "sweeps"), random, monitor));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bbc_starts(const Rcpp::List& tasks, const Rcpp::List& model, const Rcpp::List& run) {
  const auto work = [](const bbc::Model& core, const std::vector<bbc::View>& views,
                       const Task& task, Random& random, Monitor& monitor) {
    return task.neighbours.empty()
               ? bbc::find_start(core, views, task.k, random, monitor)
               : bbc::adapt_start(core, views, task.k, task.neighbours, random, monitor);
  };
  return run_tasks(tasks, model, run, kStart, work, pack_start);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bbc_improve(const Rcpp::List& tasks, const Rcpp::List& model,
                           const Rcpp::List& run) {
  const auto work = [](const bbc::Model& core, const std::vector<bbc::View>& views,
                       const Task& task, Random& random, Monitor& monitor) {
    return bbc::improve_start(core, views, task.start, task.neighbours, random, monitor);
  };
  return run_tasks(tasks, model, run, kImprove, work, pack_start);
}

// The model's `effort` is "pilot", "rough" for a whole chain with a quick estimate, or "thorough".
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bbc_chains(const Rcpp::List& tasks, const Rcpp::List& model, const Rcpp::List& run) {
  const Rcpp::List sampler = model["sampler"];
  const auto effort = Rcpp::as<std::string>(model["effort"]);
  const bbc::ChainOptions options{
      size_at(sampler, "sweeps"),
      size_at(sampler, "burn_in"),
      size_at(sampler, "thin"),
      Rcpp::as<std::string>(sampler["evidence"]) == "frequency",
      effort == "thorough" ? bbc::Effort::kThorough : bbc::Effort::kQuick,
      effort == "pilot"};
  const auto work = [&](const bbc::Model& core, const std::vector<bbc::View>& /*views*/,
                        const Task& task, Random& random, Monitor& monitor) {
    return bbc::run_chain(core, task.start, options, random, monitor);
  };
  return run_tasks(tasks, model, run, options.is_pilot ? kPilot : kChain, work, pack_chain);
}

// A task's labels are a chain's reference.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bbc_evidence(const Rcpp::List& tasks, const Rcpp::List& model,
                            const Rcpp::List& run) {
  const std::size_t sweeps = size_at(model["sampler"], "sweeps");
  const auto work = [&](const bbc::Model& core, const std::vector<bbc::View>& /*views*/,
                        const Task& task, Random& random, Monitor& monitor) {
    return bbc::refine_evidence(core, task.start, task.probabilities, sweeps, random, monitor);
  };
  return run_tasks(tasks, model, run, kEvidence, work, pack_evidence);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_bbc_held_out(const Rcpp::List& split, const Rcpp::List& model,
                                     std::size_t n_folds, const Rcpp::List& run) {
  Monitor monitor(bind::poll_r(R_NilValue));
  Random random({size_at(run, "seed"), kHeldOut});
  return bbc::held_out_odds(bind::to_bbc_model(model), to_start(split), n_folds, random,
                            size_at(run, "threads"), monitor);
}
