// One pass over the columns of a large matrix, on several threads.
#pragma once

#include <Rcpp.h>

#include <cstddef>

#include "bind_convert.h"
#include "core/dense.h"

namespace bayesbiclust::bind {

// Calls body(j) for each of `n_columns` that have `n_cells` in all. It must not touch R.
template <typename Body>
void for_columns(std::size_t n_columns, std::size_t n_cells, std::size_t threads,
                 const Body& body) {
  constexpr double kWorkOfCell = 5;
  Monitor monitor(poll_r(R_NilValue));
  Blocks(static_cast<Size>(n_columns), 1)
      .run({threads, monitor}, kWorkOfCell * static_cast<double>(n_cells),
           [&](Size /*block*/, Size first, Size count) {
             for (Size j = first; j < first + count; ++j) body(static_cast<std::size_t>(j));
           });
}

}  // namespace bayesbiclust::bind
