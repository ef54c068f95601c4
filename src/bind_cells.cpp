// The passes over a large matrix that R's own operators would make several copies for.
#include <Rcpp.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <new>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bind_columns.h"
#include "bind_convert.h"
#include "bind_dense.h"
#include "bind_sparse.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)

// The slots `i`, `p` and `x` of some of a dgCMatrix. The `rows` ascend, and both count from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_select_cells(const Rcpp::S4& values, const std::vector<int>& rows,
                            const std::vector<std::size_t>& columns) {
  const Rcpp::IntegerVector all_rows = values.slot("i");
  const Rcpp::IntegerVector starts = values.slot("p");
  const Rcpp::NumericVector cells = values.slot("x");
  const int first = rows.empty() ? 0 : rows.front() - 1;
  const int end = rows.empty() ? 0 : rows.back();
  const bool is_run = end - first == static_cast<int>(rows.size());
  std::vector<int> new_rows(static_cast<std::size_t>(end - first), -1);
  for (std::size_t at = 0; at < rows.size(); ++at)
    new_rows.at(static_cast<std::size_t>(rows[at] - 1 - first)) = static_cast<int>(at);
  const auto new_row = [&](int row) { return new_rows[static_cast<std::size_t>(row - first)]; };
  std::vector<std::pair<const int*, const int*>> spans;
  std::vector<int> p{0};
  for (const std::size_t column : columns) {
    const int* const last = all_rows.begin() + starts.at(column);
    const int* const from = std::lower_bound(all_rows.begin() + starts.at(column - 1), last, first);
    // A scan brings the rows into the cache, where a second search would jump about in memory.
    const int* const to = std::find_if(from, last, [&](int row) { return row >= end; });
    spans.emplace_back(from, to);
    const auto n_kept =
        is_run ? to - from : std::count_if(from, to, [&](int row) { return new_row(row) >= 0; });
    if (n_kept > std::numeric_limits<int>::max() - p.back()) throw std::bad_alloc();
    p.push_back(p.back() + static_cast<int>(n_kept));
  }
  Rcpp::IntegerVector i = Rcpp::no_init(p.back());
  Rcpp::NumericVector x = Rcpp::no_init(p.back());
  int* next_row = i.begin();
  double* next_cell = x.begin();
  for (const auto& [from, to] : spans) {
    const double* cell = cells.begin() + (from - all_rows.begin());
    if (is_run) {
      next_row = std::transform(from, to, next_row, [&](int row) { return row - first; });
      next_cell = std::copy(cell, cell + (to - from), next_cell);
      continue;
    }
    // A cell that is not kept is written over, which is quicker than a branch.
    for (const int* row = from; row < to && next_row < i.end(); ++row) {
      *next_row = new_row(*row);
      *next_cell = *cell++;
      const std::ptrdiff_t step = *next_row >= 0 ? 1 : 0;
      next_row += step;
      next_cell += step;
    }
  }
  return Rcpp::List::create(Rcpp::_["i"] = i, Rcpp::_["p"] = p, Rcpp::_["x"] = x);
}

// For each row, over its observed cells: their `total`, that of their `squares`, and the number
// that are `positive`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_sample_sums(SEXP values, std::size_t n_rows) {
  const bind::Columns columns(values, n_rows);
  std::vector<double> total(n_rows);
  std::vector<double> squares(n_rows);
  std::vector<double> positive(n_rows);
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (j % 64 == 0) Rcpp::checkUserInterrupt();
    columns.for_stored(j, [&](std::size_t row, double value) {
      if (std::isnan(value)) return;
      total[row] += value;
      squares[row] += value * value;
      positive[row] += static_cast<double>(value > 0);
    });
  }
  using Rcpp::_;
  return Rcpp::List::create(_["total"] = total, _["squares"] = squares, _["positive"] = positive);
}

// log2(1 + x / size / offset) for each stored cell, with its row's size and its column's offset. A
// negative cell counts as 0.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_log_cells(SEXP values, const std::vector<double>& sizes,
                                  const std::vector<double>& offsets) {
  const bind::Columns columns(values, sizes.size());
  Rcpp::NumericVector result = Rcpp::no_init(static_cast<R_xlen_t>(columns.n_stored()));
  double* next = result.begin();
  std::vector<double> logs(sizes.size());
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (j % 64 == 0) Rcpp::checkUserInterrupt();
    const double offset = offsets.at(j);
    std::size_t n = 0;
    columns.for_stored(j, [&](std::size_t row, double value) {
      const double ratio = std::max(value, 0.0) / (sizes[row] * offset);
      logs[n] = 1 + ratio;
      // What the sum has lost to rounding, which is NA for a missing cell.
      next[n] = (ratio - (logs[n] - 1)) / logs[n];
      ++n;
    });
    available_kernels().front().log(logs.data(), n);
    for (std::size_t at = 0; at < n; ++at, ++next)
      *next = std::isnan(*next) ? NA_REAL : (logs[at] + *next) * M_LOG2E;
  }
  return result;
}

// A dgCMatrix, or with `is_turned` its transpose, times `by`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_sparse_product(const Rcpp::S4& values, const Rcpp::NumericMatrix& by,
                                       bool is_turned) {
  const SparseColumns columns = bind::to_sparse_columns(values);
  if (by.nrow() != (is_turned ? columns.rows() : columns.cols()))
    throw std::invalid_argument("The matrices do not fit.");
  Monitor monitor(bind::poll_r(R_NilValue));
  const Dense table = bind::to_dense(by);
  return bind::from_dense(is_turned ? columns.cross(table, {1, monitor})
                                    : columns.times(table, {1, monitor}));
}

// The slots `i`, `p` and `x` of some dgCMatrices with the same columns, one above the other.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_stack_sparse(const Rcpp::List& blocks, const std::vector<std::size_t>& heights) {
  std::vector<bind::Columns> parts;
  std::size_t n_stored = 0;
  for (SEXP block : blocks)
    n_stored += parts.emplace_back(block, heights.at(parts.size())).n_stored();
  if (n_stored > std::numeric_limits<int>::max()) throw std::bad_alloc();
  Rcpp::IntegerVector i = Rcpp::no_init(static_cast<R_xlen_t>(n_stored));
  Rcpp::NumericVector x = Rcpp::no_init(static_cast<R_xlen_t>(n_stored));
  int* next_row = i.begin();
  double* next_cell = x.begin();
  std::vector<int> p{0};
  for (std::size_t j = 0; j < parts.at(0).size(); ++j) {
    for (std::size_t at = 0, above = 0; at < parts.size(); above += heights[at++]) {
      parts[at].for_stored(j, [&](std::size_t row, double value) {
        *next_row++ = static_cast<int>(above + row);
        *next_cell++ = value;
      });
    }
    p.push_back(static_cast<int>(next_row - i.begin()));
  }
  return Rcpp::List::create(Rcpp::_["i"] = i, Rcpp::_["p"] = p, Rcpp::_["x"] = x);
}
