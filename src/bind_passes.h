// One pass over the columns of a large matrix, on several threads.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <cstddef>

#include "bind_columns.h"
#include "bind_convert.h"
#include "core/dense.h"

namespace bayesbiclust::bind {

constexpr double kWorkOfCell = 5;

// Calls body(j) for each of `n_columns` that have `n_cells` in all. It must not touch R.
template <typename Body>
void for_columns(std::size_t n_columns, std::size_t n_cells, std::size_t threads,
                 const Body& body) {
  Monitor monitor(poll_r(R_NilValue));
  Blocks(static_cast<Size>(n_columns), 1)
      .run({threads, monitor}, kWorkOfCell * static_cast<double>(n_cells),
           [&](Size /*block*/, Size first, Size count) {
             for (Size j = first; j < first + count; ++j) body(static_cast<std::size_t>(j));
           });
}

// Calls body(j, first row, end) for each column in turn, in a stretch of the rows for each thread.
// So a row's sums are in the same order on any number of threads.
template <typename Body>
void for_stretches(const Columns& columns, std::size_t n_rows, std::size_t threads,
                   const Body& body) {
  Monitor monitor(poll_r(R_NilValue));
  const std::size_t n = std::min(threads, n_rows / 256 + 1);
  Blocks(static_cast<Size>(n), 1)
      .run({threads, monitor}, kWorkOfCell * static_cast<double>(columns.n_stored()),
           [&](Size /*block*/, Size from, Size count) {
             const std::size_t first = static_cast<std::size_t>(from) * n_rows / n;
             const std::size_t end = static_cast<std::size_t>(from + count) * n_rows / n;
             for (std::size_t j = 0; j < columns.size(); ++j) {
               monitor.check_at(j);
               body(j, first, end);
             }
           });
}

}  // namespace bayesbiclust::bind
