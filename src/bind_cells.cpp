// The passes over a large matrix that R's own operators would make several copies for.
#include <Rcpp.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <new>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bind_columns.h"
#include "bind_convert.h"
#include "bind_dense.h"
#include "bind_passes.h"
#include "bind_sparse.h"
#include "core/random.h"
#include "space/thinning.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)

namespace {

// The slots of a dgCMatrix whose columns have these `sizes`, for the caller to fill.
struct SparseSlots {
  explicit SparseSlots(const std::vector<std::size_t>& sizes) : starts{0} {
    for (const std::size_t size : sizes) {
      if (size > static_cast<std::size_t>(std::numeric_limits<int>::max() - starts.back()))
        throw std::bad_alloc();
      starts.push_back(starts.back() + static_cast<int>(size));
    }
    rows = Rcpp::IntegerVector(Rcpp::no_init(starts.back()));
    cells = Rcpp::NumericVector(Rcpp::no_init(starts.back()));
  }

  // Calls write(j, its rows, its cells) for each column.
  template <typename Write>
  Rcpp::List filled(std::size_t n_read, std::size_t threads, const Write& write) {
    int* const first_row = rows.begin();
    double* const first_cell = cells.begin();
    bind::for_columns(starts.size() - 1, n_read, threads, [&](std::size_t j) {
      write(j, first_row + starts[j], first_cell + starts[j]);
    });
    return Rcpp::List::create(Rcpp::_["i"] = rows, Rcpp::_["p"] = starts, Rcpp::_["x"] = cells);
  }

  std::vector<int> starts;
  Rcpp::IntegerVector rows;
  Rcpp::NumericVector cells;
};

}  // namespace

// The slots `i`, `p` and `x` of some of a dgCMatrix. The `rows` ascend, and both count from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_select_cells(const Rcpp::S4& values, const std::vector<int>& rows,
                            const std::vector<std::size_t>& columns, std::size_t threads) {
  const int* const all_rows = INTEGER(values.slot("i"));
  const double* const cells = REAL(values.slot("x"));
  const auto starts = Rcpp::as<std::vector<int>>(values.slot("p"));
  const int first = rows.empty() ? 0 : rows.front() - 1;
  const int end = rows.empty() ? 0 : rows.back();
  const bool is_run = end - first == static_cast<int>(rows.size());
  std::vector<int> new_rows(static_cast<std::size_t>(end - first), -1);
  for (std::size_t at = 0; at < rows.size(); ++at)
    new_rows.at(static_cast<std::size_t>(rows[at] - 1 - first)) = static_cast<int>(at);
  const auto new_row = [&](int row) { return new_rows[static_cast<std::size_t>(row - first)]; };
  std::vector<const int*> firsts(columns.size());
  std::vector<std::size_t> sizes(columns.size());
  const auto n_read = static_cast<std::size_t>(static_cast<double>(starts.back()) * (end - first) /
                                               std::max(INTEGER(values.slot("Dim"))[0], 1) *
                                               static_cast<double>(columns.size()) /
                                               static_cast<double>(starts.size()));
  bind::for_columns(columns.size(), n_read, threads, [&](std::size_t j) {
    const int* const last = all_rows + starts.at(columns[j]);
    const int* const from = std::lower_bound(all_rows + starts.at(columns[j] - 1), last, first);
    // A scan brings the rows into the cache, where a second search would jump about in memory.
    const int* const to = std::find_if(from, last, [&](int row) { return row >= end; });
    firsts[j] = from;
    sizes[j] = static_cast<std::size_t>(
        is_run ? to - from : std::count_if(from, to, [&](int row) { return new_row(row) >= 0; }));
  });
  return SparseSlots(sizes).filled(n_read, threads, [&](std::size_t j, int* places, double* kept) {
    const int* row = firsts[j];
    const double* cell = cells + (row - all_rows);
    if (is_run) {
      std::transform(row, row + sizes[j], places, [&](int old) { return old - first; });
      std::copy_n(cell, sizes[j], kept);
      return;
    }
    // A cell that is not kept is written over, which is quicker than a branch.
    for (std::size_t at = 0; at < sizes[j]; ++row, ++cell) {
      places[at] = new_row(*row);
      kept[at] = *cell;
      at += static_cast<std::size_t>(places[at] >= 0);
    }
  });
}

// The slots of the transpose of a matrix with `n_rows`, whose columns start at these `starts` among
// the `rows` and `values`. It `has_repeats` if a cell has several entries. NULL if a row is not
// one of the matrix.
// [[Rcpp::export(rng = false)]]
SEXP cpp_turn_sparse(const std::vector<std::size_t>& starts, const Rcpp::IntegerVector& rows,
                     SEXP values, std::size_t n_rows, std::size_t threads) {
  const std::size_t n_cells = starts.back();
  if (static_cast<std::size_t>(rows.size()) != n_cells || Rf_xlength(values) != rows.size())
    return R_NilValue;
  const int* const places = rows.begin();
  const std::size_t n_columns = starts.size() - 1;
  const std::size_t n_parts = std::min<std::size_t>(threads, 8);
  const auto first_of = [&](std::size_t part) { return part * n_columns / n_parts; };
  // Each part of the columns counts its cells in every row, and last those in none.
  std::vector<std::vector<std::size_t>> next(n_parts, std::vector<std::size_t>(n_rows + 1));
  bind::for_columns(n_parts, n_cells, threads, [&](std::size_t part) {
    const std::size_t end = starts[first_of(part + 1)];
    for (std::size_t at = starts[first_of(part)]; at < end; ++at)
      ++next[part][std::min(static_cast<std::size_t>(places[at]), n_rows)];
  });
  std::vector<std::size_t> sizes(n_rows);
  std::size_t total = 0;
  for (std::size_t row = 0; row < n_rows; ++row) {
    for (std::vector<std::size_t>& counts : next) {
      sizes[row] += counts[row];
      total += std::exchange(counts[row], total);
    }
  }
  if (total < n_cells) return R_NilValue;
  SparseSlots slots(sizes);
  int* const new_rows = slots.rows.begin();
  double* const cells = slots.cells.begin();
  const double* const reals = TYPEOF(values) == REALSXP ? REAL(values) : nullptr;
  const int* const integers = reals == nullptr ? INTEGER(values) : nullptr;
  const double missing = NA_REAL;
  const int missing_integer = NA_INTEGER;
  std::atomic<bool> has_repeats{false};
  bind::for_columns(n_parts, n_cells, threads, [&](std::size_t part) {
    std::vector<int> last_seen(n_rows, -1);
    for (std::size_t j = first_of(part); j < first_of(part + 1); ++j) {
      const auto column = static_cast<int>(j);
      for (std::size_t at = starts[j], end = starts[j + 1]; at < end; ++at) {
        const auto row = static_cast<std::size_t>(places[at]);
        if (std::exchange(last_seen[row], column) == column) has_repeats = true;
        const std::size_t to = next[part][row]++;
        new_rows[to] = column;
        if (reals != nullptr) {
          cells[to] = reals[at];
        } else {
          cells[to] = integers[at] == missing_integer ? missing : integers[at];
        }
      }
    }
  });
  using Rcpp::_;
  return Rcpp::List::create(_["i"] = slots.rows, _["p"] = slots.starts, _["x"] = slots.cells,
                            _["has_repeats"] = has_repeats.load());
}

// For each row: the `total` of its observed cells and that of their `squares`, the number that are
// `positive` and the `least` of those, the number that are `missing`, and a `checksum` that only
// equal rows share.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_sample_sums(SEXP values, std::size_t n_rows, std::size_t threads) {
  const bind::Columns columns(values, n_rows);
  std::vector<double> total(n_rows);
  std::vector<double> squares(n_rows);
  std::vector<double> positive(n_rows);
  std::vector<double> least(n_rows, std::numeric_limits<double>::infinity());
  std::vector<double> missing(n_rows);
  std::vector<std::uint64_t> hashes(n_rows);
  bind::for_stretches(columns, n_rows, threads,
                      [&](std::size_t j, std::size_t first, std::size_t end) {
                        const std::uint64_t key = mix(1, j);
                        columns.for_stored(j, first, end, [&](std::size_t row, double value) {
                          if (value == 0) return;
                          if (std::isnan(value)) {
                            ++missing[row];
                            hashes[row] += key;
                            return;
                          }
                          std::uint64_t bits = 0;
                          std::memcpy(&bits, &value, sizeof bits);
                          hashes[row] += mix(key, bits);
                          total[row] += value;
                          squares[row] += value * value;
                          if (value < 0) return;
                          ++positive[row];
                          least[row] = std::min(least[row], value);
                        });
                      });
  // A double holds 53 bits exactly.
  const Rcpp::NumericVector checksum(hashes.begin(), hashes.end(), [](std::uint64_t hash) {
    return static_cast<double>(hash >> 11U);
  });
  using Rcpp::_;
  return Rcpp::List::create(_["total"] = total, _["squares"] = squares, _["positive"] = positive,
                            _["least"] = least, _["missing"] = missing, _["checksum"] = checksum);
}

// For each stored count, the expected harmonic number of what is left when each of its reads is
// kept with its row's chance among the `shares`, in units of log(2). A share above 1 multiplies the
// count.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_even_cells(SEXP values, const std::vector<double>& shares,
                                   std::size_t threads) {
  const bind::Columns columns(values, shares.size());
  // Most counts are small, so each row's first few values are looked up.
  constexpr std::size_t kTabled = 8;
  std::vector<double> tables(kTabled * shares.size());
  for (std::size_t at = 0; at < tables.size(); ++at)
    tables[at] = space::thinned_harmonic(static_cast<double>(at % kTabled), shares[at / kTabled]);
  Rcpp::NumericVector result = Rcpp::no_init(static_cast<R_xlen_t>(columns.n_stored()));
  std::vector<double*> firsts{result.begin()};
  for (std::size_t j = 0; j < columns.size(); ++j)
    firsts.push_back(firsts[j] + columns.n_stored(j));
  const double missing = NA_REAL;
  bind::for_columns(columns.size(), columns.n_stored(), threads, [&](std::size_t j) {
    double* next = firsts[j];
    columns.for_stored(j, [&](std::size_t row, double value) {
      const double count = std::max(value, 0.0);
      if (std::isnan(value)) {
        *next++ = missing;
      } else if (count < kTabled && count == static_cast<double>(static_cast<int>(count))) {
        *next++ = M_LOG2E * tables[row * kTabled + static_cast<std::size_t>(count)];
      } else {
        *next++ = M_LOG2E * space::thinned_harmonic(count, shares[row]);
      }
    });
  });
  return result;
}

// log2(1 + x / size / offset) for each stored cell, with its row's size and its column's offset. A
// negative cell counts as 0.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_log_cells(SEXP values, const std::vector<double>& sizes,
                                  const std::vector<double>& offsets, std::size_t threads) {
  const bind::Columns columns(values, sizes.size());
  Rcpp::NumericVector result = Rcpp::no_init(static_cast<R_xlen_t>(columns.n_stored()));
  std::vector<double*> firsts{result.begin()};
  for (std::size_t j = 0; j < columns.size(); ++j)
    firsts.push_back(firsts[j] + columns.n_stored(j));
  const double missing = NA_REAL;
  bind::for_columns(columns.size(), columns.n_stored(), threads, [&](std::size_t j) {
    double* next = firsts[j];
    std::vector<double> logs(columns.n_stored(j));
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
      *next = std::isnan(*next) ? missing : (logs[at] + *next) * M_LOG2E;
  });
  return result;
}

// A dgCMatrix, or with `is_turned` its transpose, times `by`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_sparse_product(const Rcpp::S4& values, const Rcpp::NumericMatrix& by,
                                       bool is_turned, std::size_t threads) {
  const SparseColumns columns = bind::to_sparse_columns(values);
  if (by.nrow() != (is_turned ? columns.rows() : columns.cols()))
    throw std::invalid_argument("The matrices do not fit.");
  Monitor monitor(bind::poll_r(R_NilValue));
  const Dense table = bind::to_dense(by);
  return bind::from_dense(is_turned ? columns.cross(table, {threads, monitor})
                                    : columns.times(table, {threads, monitor}));
}

// The slots `i`, `p` and `x` of some dgCMatrices with the same columns, one above the other.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_stack_sparse(const Rcpp::List& blocks, const std::vector<std::size_t>& heights,
                            std::size_t threads) {
  std::vector<bind::Columns> parts;
  std::size_t n_stored = 0;
  for (SEXP block : blocks)
    n_stored += parts.emplace_back(block, heights.at(parts.size())).n_stored();
  std::vector<std::size_t> sizes(parts.at(0).size());
  for (const bind::Columns& part : parts) {
    for (std::size_t j = 0; j < sizes.size(); ++j) sizes[j] += part.n_stored(j);
  }
  return SparseSlots(sizes).filled(n_stored, threads, [&](std::size_t j, int* rows, double* cells) {
    for (std::size_t at = 0, above = 0; at < parts.size(); above += heights[at++]) {
      parts[at].for_stored(j, [&](std::size_t row, double value) {
        *rows++ = static_cast<int>(above + row);
        *cells++ = value;
      });
    }
  });
}
