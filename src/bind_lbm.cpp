// Runs the tasks of the latent block model. `run` holds the seed, the threads and the progress
// callback. A state is a list of `numbers` and `labels`, each by axis.
#include <Rcpp.h>

#include <string>
#include <utility>
#include <vector>

#include "bind_columns.h"
#include "bind_convert.h"
#include "bind_dense.h"
#include "bind_family.h"
#include "bind_tasks.h"
#include "lbm/chain.h"
#include "lbm/climb.h"
#include "lbm/spectral.h"
#include "lbm/start.h"
#include "lbm/vem.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)
using bind::size_at;

namespace {

enum LbmPurpose : std::uint64_t { kLbmStart, kLbmChain, kVem };

lbm::Cells to_cells(const Rcpp::List& data) {
  const Rcpp::List weights = data["weights"];
  const auto by_sample = Rcpp::as<std::vector<double>>(weights[0]);
  const bind::Columns columns(data["values"], by_sample.size());
  const double centre = data["centre"];
  const double scale = data["scale"];
  const auto read = [&](std::size_t j, const std::function<void(std::size_t, double)>& emit) {
    Rcpp::checkUserInterrupt();
    const auto visit = [&](std::size_t i, double value) { emit(i, (value - centre) / scale); };
    if (centre == 0) {
      columns.for_stored(j, visit);
    } else {
      columns.for_all(j, visit);
    }
  };
  const bind::Family family = bind::to_family(data["family"]);
  lbm::Kind kind = lbm::Kind::kLevels;
  if (family == bind::Family::kGaussian) kind = lbm::Kind::kGaussian;
  if (family == bind::Family::kPoisson) kind = lbm::Kind::kPoisson;
  return {
      kind, size_at(data, "n_stats"), {by_sample, Rcpp::as<std::vector<double>>(weights[1])}, read};
}

lbm::Model to_lbm_model(const Rcpp::List& model) {
  lbm::Cells cells = to_cells(model);
  const auto block_prior = Rcpp::as<std::vector<double>>(model["block_prior"]);
  const Kernels& kernels = find_kernels(Rcpp::as<std::string>(model["kernels"]));
  auto family = lbm::make_family(cells, block_prior, kernels);
  const Rcpp::NumericVector alphas = model["alphas"];
  const Rcpp::List log_numbers = model["log_numbers"];
  const auto prior = [&](Axis axis) {
    return lbm::LabelPrior(cells.size(axis), alphas[axis],
                           Rcpp::as<std::vector<double>>(log_numbers[axis]));
  };
  std::array<lbm::LabelPrior, 2> priors{prior(kSamples), prior(kFeatures)};
  return {std::move(cells), block_prior, std::move(family), std::move(priors), kernels};
}

std::array<std::size_t, 2> to_numbers(const Rcpp::IntegerVector& numbers) {
  return {static_cast<std::size_t>(numbers[0]), static_cast<std::size_t>(numbers[1])};
}

lbm::State to_lbm_state(const Rcpp::List& state) {
  const auto numbers = to_numbers(state["numbers"]);
  const Rcpp::List labels = state["labels"];
  return {lbm::Clusters{numbers[0], bind::to_labels(labels[0], numbers[0])},
          lbm::Clusters{numbers[1], bind::to_labels(labels[1], numbers[1])}};
}

template <typename Convert>
Rcpp::List by_axis(const Convert& convert) {
  return Rcpp::List::create(Rcpp::_["samples"] = convert(kSamples),
                            Rcpp::_["features"] = convert(kFeatures));
}

Rcpp::List from_lbm_state(const lbm::State& state, double log_posterior) {
  return Rcpp::List::create(
      Rcpp::_["numbers"] = Rcpp::IntegerVector::create(state[0].number, state[1].number),
      Rcpp::_["labels"] =
          by_axis([&](Axis axis) { return bind::from_labels(state[axis].labels, kNoLabel); }),
      Rcpp::_["log_posterior"] = log_posterior);
}

Rcpp::List pack_lbm_chain(const lbm::ChainResult& chain) {
  const auto integers = [](const auto& values) {
    return by_axis(
        [&](Axis axis) { return Rcpp::IntegerVector(values[axis].begin(), values[axis].end()); });
  };
  const auto n_draws = chain.drawn_sweeps.size();
  return Rcpp::List::create(
      Rcpp::_["trace"] = chain.log_posterior, Rcpp::_["numbers"] = integers(chain.numbers),
      Rcpp::_["occupied"] = integers(chain.occupied), Rcpp::_["drawn_sweeps"] = chain.drawn_sweeps,
      Rcpp::_["draws"] = by_axis([&](Axis axis) {
        return Rcpp::RawMatrix(static_cast<int>(chain.draws[axis].size() / n_draws),
                               static_cast<int>(n_draws), chain.draws[axis].begin());
      }),
      Rcpp::_["acceptance"] = by_axis([&](Axis axis) -> Rcpp::NumericVector {
        const auto& [tried, accepted] = chain.acceptance[axis];
        return Rcpp::NumericVector(accepted.begin(), accepted.end()) /
               Rcpp::NumericVector(tried.begin(), tried.end());
      }),
      Rcpp::_["map"] = from_lbm_state(chain.map, chain.map_log_posterior));
}

struct VemTask {
  std::size_t start;
  std::array<std::size_t, 2> numbers;
  lbm::State from;  // with no labels for a fresh start
};

struct VemFit {
  lbm::VemResult result;
  double log_posterior = 0;
  double complete_log_likelihood = 0;
};

Rcpp::List pack_vem(const VemFit& fit) {
  return Rcpp::List::create(
      Rcpp::_["state"] = from_lbm_state(fit.result.state, fit.log_posterior),
      Rcpp::_["probabilities"] =
          by_axis([&](Axis axis) { return bind::from_dense(fit.result.probabilities[axis]); }),
      Rcpp::_["bounds"] = fit.result.bounds, Rcpp::_["converged"] = fit.result.converged,
      Rcpp::_["complete_log_likelihood"] = fit.complete_log_likelihood);
}

}  // namespace

// A task is its number.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_lbm_starts(const Rcpp::List& tasks, const Rcpp::List& model, const Rcpp::List& run) {
  const lbm::Model core = to_lbm_model(model);
  const std::size_t seed = size_at(run, "seed");
  return bind::map_tasks(
      tasks, run, Rcpp::as<std::size_t>,
      [&](std::size_t number, Monitor& monitor) {
        Random random({seed, kLbmStart, number});
        const lbm::State state = lbm::find_start(core, random, monitor);
        return std::pair(state, lbm::Board(core, state, monitor).log_posterior());
      },
      [](const auto& found) { return from_lbm_state(found.first, found.second); });
}

// A task is a state, with the number of its `chain`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_lbm_chains(const Rcpp::List& tasks, const Rcpp::List& model, const Rcpp::List& run) {
  const lbm::Model core = to_lbm_model(model);
  const std::size_t seed = size_at(run, "seed");
  const Rcpp::List sampler = model["sampler"];
  const Rcpp::LogicalVector moves = sampler["moves"];
  const lbm::ChainOptions options{size_at(sampler, "sweeps"),
                                  size_at(sampler, "burn_in"),
                                  size_at(sampler, "thin"),
                                  size_at(sampler, "most_draws"),
                                  {moves[0] != 0, moves[1] != 0, moves[2] != 0, moves[3] != 0,
                                   size_at(sampler, "most_always_dealt")}};
  return bind::map_tasks(
      tasks, run,
      [](const Rcpp::List& task) { return std::pair(size_at(task, "chain"), to_lbm_state(task)); },
      [&](const auto& task, Monitor& monitor) {
        Random random({seed, kLbmChain, task.first});
        return lbm::run_chain(core, task.second, options, random, monitor);
      },
      pack_lbm_chain);
}

// A task has its `start`, the `numbers` of clusters, and may have a state to set out `from`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_lbm_vem(const Rcpp::List& tasks, const Rcpp::List& model, const Rcpp::List& run) {
  const lbm::Model core = to_lbm_model(model);
  const std::size_t seed = size_at(run, "seed");
  const Rcpp::List solver = model["solver"];
  const lbm::VemOptions options{size_at(solver, "max_iter"), solver["tol"]};
  const auto read = [](const Rcpp::List& task) {
    return VemTask{size_at(task, "start"), to_numbers(task["numbers"]),
                   Rf_isNull(task["from"]) != FALSE ? lbm::State{} : to_lbm_state(task["from"])};
  };
  const auto work = [&](const VemTask& task, Monitor& monitor) {
    Random random({seed, kVem, task.start, task.numbers[0], task.numbers[1]});
    const lbm::State start =
        task.from[kSamples].labels.empty()
            ? lbm::cut(
                  lbm::embed(core, std::min(task.numbers[0], task.numbers[1]), random, monitor),
                  task.numbers, random, monitor)
            : task.from;
    lbm::Board board(core, start, monitor);
    for (const Axis axis : {kSamples, kFeatures}) {
      lbm::reshape(board.face(axis), task.numbers[axis], task.numbers[axis], random);
    }
    VemFit fit{lbm::run_vem(core, board.state(), options, monitor)};
    board.reset(fit.result.state);
    fit.log_posterior = board.log_posterior();
    fit.complete_log_likelihood = lbm::complete_log_likelihood(core, fit.result.state, monitor);
    monitor.advance();
    return fit;
  };
  return bind::map_tasks(tasks, run, read, work, pack_vem);
}

// [[Rcpp::export(rng = false)]]
double cpp_lbm_log_posterior(const Rcpp::List& model, const Rcpp::List& state) {
  Monitor monitor(bind::poll_r(R_NilValue));
  return lbm::Board(to_lbm_model(model), to_lbm_state(state), monitor).log_posterior();
}

// Each item's statistics for each of the other side's groups in turn. `axis` counts from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_lbm_profiles(const Rcpp::List& data, int axis,
                                     const Rcpp::NumericMatrix& groups) {
  Monitor monitor(bind::poll_r(R_NilValue));
  return bind::from_dense(lbm::soft_profiles(to_cells(data), axis == 1 ? kSamples : kFeatures,
                                             bind::to_dense(groups), monitor));
}

// For the tests. Under each of the features' `groupings` in turn, one weigher takes the samples
// through `path`, whose rows are a sample and its next cluster. Returns the probabilities before
// each step of the last turn, under equal priors.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix probe_lbm_weights(const Rcpp::List& model, const Rcpp::List& groupings,
                                      const Rcpp::IntegerMatrix& path, std::size_t k) {
  const lbm::Model core = to_lbm_model(model);
  Monitor monitor(bind::poll_r(R_NilValue));
  lbm::Side side(core, kSamples, monitor);
  const std::size_t n_groups = core.priors[kFeatures].most();
  std::vector<double> priors(k, 1);
  priors.resize(padded_width(k));
  std::vector<double> weights(priors.size());
  Matrix chances(static_cast<std::size_t>(path.nrow()), k);
  for (const Rcpp::IntegerVector groups : groupings) {
    side.weigher().follow(bind::to_labels(groups, n_groups), n_groups, monitor);
    lbm::Tally& tally = side.empty_trial(k);
    side.weigher().prepare(tally);
    Labels labels(core.cells.size(kSamples), kNoLabel);
    for (std::size_t step = 0; step < chances.rows(); ++step) {
      const auto item = static_cast<std::size_t>(path(step, 0) - 1);
      const auto to = static_cast<std::size_t>(path(step, 1) - 1);
      const double total =
          side.weigher().weigh(tally, item, labels[item], priors.data(), weights.data());
      for (std::size_t c = 0; c < k; ++c) chances(step, c) = weights[c] / total;
      if (to != labels[item]) side.weigher().move(tally, item, labels[item], to);
      labels[item] = to;
    }
  }
  return bind::from_matrix(chances);
}
