// Runs the starts of the mixtures of factor analyzers, and scores samples and features.
#include <Rcpp.h>

#include <string>
#include <vector>

#include "bind_convert.h"
#include "bind_dense.h"
#include "bind_tasks.h"
#include "mfa/fit.h"
#include "mfa/mixture.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)

namespace {

// From `values`, samples x features with NA for missing cells, and `floors`.
mfa::Data to_mfa_data(const Rcpp::List& problem) {
  const Rcpp::NumericMatrix values = problem["values"];
  const Eigen::Map<const mfa::Rows> cells(values.begin(), values.ncol(), values.nrow());
  mfa::Data data;
  data.values = cells.isNaN().select(0.0, cells);
  if (cells.hasNaN()) data.observed = (!cells.isNaN()).cast<double>();
  data.floors = bind::to_vector(problem["floors"]);
  data.least_floor = data.floors.minCoeff();
  return data;
}

mfa::Constraints to_constraints(const std::string& name, bool has_signs) {
  return {name.at(0) == 'C', name.at(1) == 'C', name.at(1) == 'I',
          name.at(2) == 'C', name.at(3) == 'C', has_signs};
}

// In R a feature's place is its group, from 1, times its sign.
std::vector<mfa::Parameters> to_components(const Rcpp::List& components) {
  std::vector<mfa::Parameters> result;
  for (const Rcpp::List one : components) {
    mfa::Places places;
    for (const int place : Rcpp::IntegerVector(one["places"])) {
      places.push_back({std::abs(place) - 1, place < 0 ? -1.0 : 1.0});
    }
    result.push_back({one["share"], bind::to_vector(one["mean"]), places,
                      bind::to_vector(one["factor_variances"]), bind::to_vector(one["noise"])});
  }
  return result;
}

Rcpp::List from_components(const std::vector<mfa::Parameters>& components) {
  Rcpp::List result;
  for (const mfa::Parameters& one : components) {
    std::vector<int> places;
    places.reserve(one.places.size());
    for (const mfa::Place& place : one.places) {
      places.push_back(static_cast<int>(place.sign) * static_cast<int>(place.group + 1));
    }
    result.push_back(Rcpp::List::create(
        Rcpp::_["share"] = one.share, Rcpp::_["mean"] = bind::from_vector(one.mean),
        Rcpp::_["places"] = places,
        Rcpp::_["factor_variances"] = bind::from_vector(one.factor_variances),
        Rcpp::_["noise"] = bind::from_vector(one.noise)));
  }
  return result;
}

// A start from `labels` or, with none, from the probabilities under the components `from`.
struct MfaTask {
  mfa::Constraints constraints;
  std::vector<Size> n_groups;
  Labels labels;
  std::vector<mfa::Parameters> from;
  std::vector<bool> keeps_groups;  // by component
  bool by_components = false;
  std::uint64_t stream = 0;
};

MfaTask to_mfa_task(const Rcpp::List& task, bool has_signs) {
  const auto name = Rcpp::as<std::string>(task["model"]);
  const Rcpp::IntegerVector q = task["q"];
  MfaTask result{to_constraints(name, has_signs),
                 {q.begin(), q.end()},
                 bind::to_labels(task["labels"], static_cast<std::size_t>(q.size())),
                 to_components(task["from"]),
                 Rcpp::as<std::vector<bool>>(task["keeps_groups"]),
                 task["by_components"],
                 bind::size_at(task, "start")};
  for (const char letter : name) result.stream = mix(result.stream, letter);
  for (const int groups : q) result.stream = mix(result.stream, groups);
  return result;
}

mfa::Start to_mfa_start(const MfaTask& task, const mfa::Data& data, Monitor& monitor) {
  mfa::Start start{mfa::Rows::Zero(static_cast<Size>(task.n_groups.size()), data.n_samples()),
                   task.n_groups, std::vector<mfa::Parameters>(task.n_groups.size()),
                   task.by_components};
  Size sample = 0;
  for (const std::size_t label : task.labels) {
    start.probabilities(static_cast<Size>(label), sample++) = 1;
  }
  if (task.labels.empty()) {
    mfa::Mixture earlier(data, {}, task.from, monitor);
    earlier.expect();
    start.probabilities = earlier.probabilities();
  }
  for (std::size_t k = 0; k < start.from.size(); ++k) {
    if (task.keeps_groups.at(k)) start.from[k] = task.from.at(k);
  }
  return start;
}

}  // namespace

// A task is the number of components, and of the start.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mfa_partitions(const Rcpp::List& tasks, const Rcpp::List& problem,
                              const Rcpp::List& run) {
  using Numbers = std::vector<std::size_t>;
  const mfa::Data data = to_mfa_data(problem);
  const std::size_t seed = bind::size_at(run, "seed");
  return bind::map_tasks(
      tasks, run, [](SEXP task) { return Rcpp::as<Numbers>(task); },
      [&](const Numbers& task, Monitor& monitor) {
        Random random({seed, task.at(0), task.at(1)});
        return mfa::start_partition(data, task[0], task[1], random, monitor);
      },
      [](const Labels& labels) { return bind::from_labels(labels, labels.size()); });
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mfa_fits(const Rcpp::List& tasks, const Rcpp::List& problem, const Rcpp::List& run) {
  const mfa::Data data = to_mfa_data(problem);
  const mfa::Stopping stopping{bind::size_at(problem, "max_iter"), problem["tol"]};
  const std::size_t seed = bind::size_at(run, "seed");
  return bind::map_tasks(
      tasks, run, [&](SEXP task) { return to_mfa_task(task, problem["signed"]); },
      [&](const MfaTask& task, Monitor& monitor) {
        Random random({seed, task.stream});
        mfa::Fit fit = mfa::fit(data, task.constraints, to_mfa_start(task, data, monitor), stopping,
                                random, monitor);
        monitor.advance();
        return fit;
      },
      [](const mfa::Fit& fit) {
        return Rcpp::List::create(
            Rcpp::_["components"] = from_components(fit.components), Rcpp::_["trace"] = fit.trace,
            Rcpp::_["log_sureness"] = fit.log_sureness, Rcpp::_["converged"] = fit.converged);
      });
}

// samples x components: the log of the share times the density.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_mfa_log_densities(const Rcpp::List& problem, const Rcpp::List& components) {
  const mfa::Data data = to_mfa_data(problem);
  Dense densities(data.n_samples(), components.size());
  Size k = 0;
  for (const mfa::Parameters& one : to_components(components)) {
    densities.col(k++) = mfa::Component(data, one).log_densities().transpose();
  }
  return bind::from_dense(densities);
}

// By component, features x groups.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mfa_group_probabilities(const Rcpp::List& problem, const Rcpp::List& components,
                                       const std::string& model) {
  Monitor monitor(bind::poll_r(R_NilValue));
  const mfa::Data data = to_mfa_data(problem);
  mfa::Mixture mixture(data, to_constraints(model, problem["signed"]), to_components(components),
                       monitor);
  mixture.expect();
  Rcpp::List result;
  for (const Dense& one : mixture.group_probabilities()) result.push_back(bind::from_dense(one));
  return result;
}
