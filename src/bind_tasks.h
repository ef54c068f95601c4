// Runs a list of tasks from R on the threads.
#pragma once

#include <Rcpp.h>

#include <cstddef>
#include <type_traits>
#include <vector>

#include "bind_convert.h"
#include "core/parallel.h"

namespace bayesbiclust::bind {

// The list of pack(work(read(task), monitor)). Only `work` runs on the threads, so it alone must
// not touch R. `run` holds the number of `threads`, and the function that gets a progress `report`.
template <typename Read, typename Work, typename Pack>
Rcpp::List map_tasks(const Rcpp::List& r_tasks, const Rcpp::List& run, const Read& read,
                     const Work& work, const Pack& pack) {
  using Task = std::invoke_result_t<const Read&, SEXP>;
  std::vector<Task> tasks;
  for (SEXP task : r_tasks) tasks.push_back(read(task));
  std::vector<std::invoke_result_t<Work, const Task&, Monitor&>> results(tasks.size());
  Monitor monitor(poll_r(run["report"]));
  parallel_for(tasks.size(), size_at(run, "threads"), monitor,
               [&](std::size_t t) { results[t] = work(tasks[t], monitor); });
  Rcpp::List packed(r_tasks.size());
  for (std::size_t t = 0; t < tasks.size(); ++t) {
    packed[static_cast<R_xlen_t>(t)] = pack(results[t]);
    results[t] = {};
  }
  return packed;
}

}  // namespace bayesbiclust::bind
