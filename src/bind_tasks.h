// Runs a list of tasks from R on the threads.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <cstddef>
#include <type_traits>
#include <vector>

#include "bind_convert.h"
#include "core/dense.h"
#include "core/parallel.h"

namespace bayesbiclust::bind {

// A `run` without a progress bar.
inline Rcpp::List on_threads(std::size_t threads) {
  return Rcpp::List::create(Rcpp::_["threads"] = threads, Rcpp::_["report"] = R_NilValue);
}

template <typename Read>
auto read_tasks(const Rcpp::List& r_tasks, const Read& read) {
  std::vector<std::invoke_result_t<const Read&, SEXP>> tasks;
  for (SEXP task : r_tasks) tasks.push_back(read(task));
  return tasks;
}

template <typename Result, typename Pack>
Rcpp::List pack_results(std::vector<Result>& results, const Pack& pack) {
  Rcpp::List packed(results.size());
  for (std::size_t t = 0; t < results.size(); ++t) {
    packed[static_cast<R_xlen_t>(t)] = pack(results[t]);
    results[t] = {};
  }
  return packed;
}

// The list of pack(work(read(task), monitor)). Only `work` runs on the threads, so it alone must
// not touch R. `run` holds the number of `threads`, and the function that gets a progress `report`.
template <typename Read, typename Work, typename Pack>
Rcpp::List map_tasks(const Rcpp::List& r_tasks, const Rcpp::List& run, const Read& read,
                     const Work& work, const Pack& pack) {
  const auto tasks = read_tasks(r_tasks, read);
  std::vector<std::invoke_result_t<Work, decltype(tasks[0]), Monitor&>> results(tasks.size());
  Monitor monitor(poll_r(run["report"]));
  parallel_for(tasks.size(), size_at(run, "threads"), monitor,
               [&](std::size_t t) { results[t] = work(tasks[t], monitor); });
  return pack_results(results, pack);
}

// The same for work(task, workers), which can itself use several threads. The tasks start from the
// largest by size_of(task). One that would leave threads idle even so has them all to itself.
template <typename Read, typename SizeOf, typename Work, typename Pack>
Rcpp::List map_uneven_tasks(const Rcpp::List& r_tasks, const Rcpp::List& run, const Read& read,
                            const SizeOf& size_of, const Work& work, const Pack& pack) {
  // Not all of a task's work can be shared, so up to this many times a thread's share is left
  // whole.
  constexpr double kMostShares = 1.5;
  const auto tasks = read_tasks(r_tasks, read);
  Vector sizes(static_cast<Size>(tasks.size()));
  std::transform(tasks.begin(), tasks.end(), sizes.data(),
                 [&](const auto& task) { return static_cast<double>(size_of(task)); });
  const std::vector<Size> order = descending_order(sizes);
  std::vector<std::invoke_result_t<Work, decltype(tasks[0]), const Workers&>> results(tasks.size());
  Monitor monitor(poll_r(run["report"]));
  const auto work_on = [&](std::size_t rank, std::size_t own_threads) {
    const auto t = static_cast<std::size_t>(order[rank]);
    results[t] = work(tasks[t], Workers{own_threads, monitor});
  };
  const std::size_t threads = size_at(run, "threads");
  std::size_t done = 0;
  for (double left = sizes.sum();
       done < order.size() &&
       sizes[order[done]] * static_cast<double>(threads) > kMostShares * left;
       left -= sizes[order[done++]]) {
    work_on(done, threads);
  }
  parallel_for(order.size() - done, threads, monitor, [&](std::size_t t) { work_on(done + t, 1); });
  return pack_results(results, pack);
}

}  // namespace bayesbiclust::bind
