// Mixtures of normal groups in the space of the samples, and the valleys between groups.
#include <Rcpp.h>

#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>

#include "bind_convert.h"
#include "bind_dense.h"
#include "bind_tasks.h"
#include "space/mixture.h"
#include "space/valley.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)

namespace {

// A matrix with a row for each sample, as a table with a column for each. It is not copied.
Eigen::Map<const Dense> as_table(const Rcpp::NumericMatrix& values) {
  return {values.begin(), values.ncol(), values.nrow()};
}

Rcpp::NumericMatrix from_table(const Dense& table) {
  return {static_cast<int>(table.cols()), static_cast<int>(table.rows()), table.data()};
}

Dense samples_of(const space::Table& points, const std::vector<Size>& rows) {
  Dense chosen(points.rows(), static_cast<Size>(rows.size()));
  for (Size c = 0; c < points.rows(); ++c) {
    Size to = 0;
    for (const Size from : rows) chosen(c, to++) = points(c, from);
  }
  return chosen;
}

Rcpp::List from_mixture(const space::Mixture& mixture) {
  using Rcpp::_;
  return Rcpp::List::create(_["whitening"] = bind::from_dense(mixture.whitening),
                            _["centres"] = bind::from_dense(mixture.centres),
                            _["sizes"] = bind::from_vector(mixture.sizes),
                            _["own_weight"] = mixture.own_weight, _["width"] = mixture.width);
}

space::Mixture to_mixture(const Rcpp::List& mixture) {
  return {bind::to_dense(mixture["whitening"]), bind::to_dense(mixture["centres"]),
          bind::to_vector(mixture["sizes"]), mixture["own_weight"]};
}

}  // namespace

// The sums of squares and products of the columns, by the vector kernels.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_scatter(const Rcpp::NumericMatrix& points) {
  return bind::from_dense(space::scatter_of(as_table(points)));
}

// See space::estimate_groups().
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_space_estimate(const Rcpp::NumericMatrix& points, const Rcpp::NumericMatrix& shares,
                              const Rcpp::NumericMatrix& blur, double width) {
  const auto table = as_table(points);
  return from_mixture(space::estimate_groups(
      space::sum_groups(table, as_table(shares)),
      space::scatter_of(table) + points.nrow() * bind::to_dense(blur), points.nrow(), width));
}

// The probabilities of the groups for new samples.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_space_probabilities(const Rcpp::List& mixture,
                                            const Rcpp::NumericMatrix& points,
                                            std::size_t threads) {
  Monitor monitor(bind::poll_r(R_NilValue));
  return from_table(
      space::weigh_samples(to_mixture(mixture), as_table(points), Dense(), {threads, monitor})
          .probabilities);
}

// A task is the `rows` of some `points`, and their `labels`. `options` has what
// space::MixtureOptions holds.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_space_mixtures(const Rcpp::List& tasks, const Rcpp::NumericMatrix& points,
                              const Rcpp::List& options, std::size_t threads) {
  using Task = std::pair<std::vector<Size>, std::vector<Size>>;
  const space::MixtureOptions core{bind::to_dense(options["blur"]), options["widths"],
                                   options["rounds"], options["tolerance"]};
  const auto table = as_table(points);
  return bind::map_uneven_tasks(
      tasks, bind::on_threads(threads),
      [](const Rcpp::List& task) {
        return Task{bind::from_one(task["rows"]), bind::from_one(task["labels"])};
      },
      [](const Task& task) { return task.first.size(); },
      [&](const Task& task, const Workers& workers) {
        const auto& [rows, labels] = task;
        const bool is_all = static_cast<Size>(rows.size()) == table.cols() &&
                            std::is_sorted(rows.begin(), rows.end());
        return is_all ? space::fit_mixture(table, labels, core, workers)
                      : space::fit_mixture(samples_of(table, rows), labels, core, workers);
      },
      [](const space::FittedMixture& found) {
        using Rcpp::_;
        return Rcpp::List::create(_["mixture"] = from_mixture(found.mixture),
                                  _["log_weights"] = from_table(found.samples.log_weights),
                                  _["probabilities"] = from_table(found.samples.probabilities),
                                  _["rounds"] = found.rounds);
      });
}

// A task is the `rows` of two sets of the `points`, and the `sizes` of their groups.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_space_valleys(const Rcpp::List& tasks, const Rcpp::NumericMatrix& points,
                             const Rcpp::NumericMatrix& blur, double width, std::size_t threads) {
  using Task = std::pair<std::array<std::vector<Size>, 2>, Vector>;
  const auto table = as_table(points);
  const Dense covariance = bind::to_dense(blur);
  return bind::map_tasks(
      tasks, bind::on_threads(threads),
      [](const Rcpp::List& task) {
        const Rcpp::List rows = task["rows"];
        return Task{{bind::from_one(rows[0]), bind::from_one(rows[1])},
                    bind::to_vector(task["sizes"])};
      },
      [&](const Task& task, Monitor& monitor) {
        const auto& [rows, sizes] = task;
        return space::valley_between(
            {{{samples_of(table, rows[0]), sizes[0]}, {samples_of(table, rows[1]), sizes[1]}}},
            covariance, width, monitor);
      },
      [](double valley) { return valley; });
}

// See space::weigh_samples().
// [[Rcpp::export(rng = false)]]
Rcpp::List probe_weigh_groups(const Rcpp::List& mixture, const Rcpp::NumericMatrix& points,
                              const Rcpp::NumericMatrix& shares, const std::string& kernels) {
  Monitor monitor(bind::poll_r(R_NilValue));
  const space::Weighed found = space::weigh_samples(
      to_mixture(mixture), as_table(points), as_table(shares), {2, monitor}, find_kernels(kernels));
  using Rcpp::_;
  return Rcpp::List::create(_["log_weights"] = from_table(found.log_weights),
                            _["probabilities"] = from_table(found.probabilities),
                            _["sums"] = bind::from_dense(found.groups.sums),
                            _["moved"] = found.moved, _["error"] = found.error);
}
