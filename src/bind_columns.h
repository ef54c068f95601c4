// The numbers of a data set, column by column, whichever way R holds them: a matrix, a dgCMatrix
// or a list of vectors. Nothing is copied, and the columns may be read on any thread.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <stdexcept>
#include <vector>

namespace bayesbiclust::bind {

class Columns {
 public:
  // `values` must stay alive and unchanged.
  Columns(SEXP values, std::size_t n_rows) : n_rows_(n_rows) {
    if (Rf_isS4(values) != FALSE) {
      const Rcpp::S4 sparse(values);
      const Rcpp::IntegerVector starts = sparse.slot("p");
      for (R_xlen_t j = 0; j + 1 < starts.size(); ++j) {
        columns_.push_back({REAL(sparse.slot("x")) + starts[j], nullptr,
                            INTEGER(sparse.slot("i")) + starts[j],
                            static_cast<std::size_t>(starts[j + 1] - starts[j])});
      }
    } else if (TYPEOF(values) == VECSXP) {
      for (R_xlen_t j = 0; j < Rf_xlength(values); ++j) add_dense(VECTOR_ELT(values, j));
    } else {
      add_dense(values);
    }
  }

  std::size_t size() const { return columns_.size(); }

  std::size_t n_stored() const {
    std::size_t n = 0;
    for (const Column& column : columns_) n += column.size;
    return n;
  }

  std::size_t n_stored(std::size_t j) const { return columns_.at(j).size; }

  // The number of cells that are zero without being stored.
  std::size_t n_implicit(std::size_t j) const { return n_rows_ - columns_.at(j).size; }

  // Calls visit(row, value) for the stored cells, in order. NA is NaN.
  template <typename Visit>
  void for_stored(std::size_t j, const Visit& visit) const {
    for_stored(j, 0, n_rows_, visit);
  }

  // The same for the rows from `first` up to `end`.
  template <typename Visit>
  void for_stored(std::size_t j, std::size_t first, std::size_t end, const Visit& visit) const {
    const Column column = columns_.at(j);
    if (column.rows != nullptr) {
      const auto place_of = [&](std::size_t row) {
        return static_cast<std::size_t>(
            std::lower_bound(column.rows, column.rows + column.size, static_cast<int>(row)) -
            column.rows);
      };
      const std::size_t last = end < n_rows_ ? place_of(end) : column.size;
      for (std::size_t at = first > 0 ? place_of(first) : 0; at < last; ++at)
        visit(static_cast<std::size_t>(column.rows[at]), column.reals[at]);
    } else if (column.reals != nullptr) {
      for (std::size_t row = first; row < end; ++row) visit(row, column.reals[row]);
    } else {
      for (std::size_t row = first; row < end; ++row)
        visit(row, column.integers[row] == kIntegerNa ? kNan : column.integers[row]);
    }
  }

  // Writes the stored cells to their rows of `cells`.
  void copy(std::size_t j, double* cells) const {
    for_stored(j, [cells](std::size_t row, double value) { cells[row] = value; });
  }

  // As for_stored(), for all cells.
  template <typename Visit>
  void for_all(std::size_t j, const Visit& visit) const {
    std::size_t next = 0;
    for_stored(j, [&](std::size_t row, double value) {
      while (next < row) visit(next++, 0.0);
      visit(next++, value);
    });
    while (next < n_rows_) visit(next++, 0.0);
  }

 private:
  static constexpr int kIntegerNa = std::numeric_limits<int>::min();
  static constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

  struct Column {
    const double* reals;
    const int* integers;
    const int* rows;
    std::size_t size;
  };

  void add_dense(SEXP values) {
    const bool is_real = TYPEOF(values) == REALSXP;
    if (!is_real && TYPEOF(values) != INTSXP && TYPEOF(values) != LGLSXP) {
      throw std::invalid_argument("A column does not hold numbers.");
    }
    const auto length = static_cast<std::size_t>(Rf_xlength(values));
    const std::size_t width = n_rows_ > 0 ? length / n_rows_ : static_cast<std::size_t>(Rf_ncols(values));
    for (std::size_t j = 0; j < width; ++j) {
      const std::size_t from = j * n_rows_;
      columns_.push_back({is_real ? REAL(values) + from : nullptr,
                          is_real ? nullptr : INTEGER(values) + from, nullptr, n_rows_});
    }
  }

  std::size_t n_rows_;
  std::vector<Column> columns_;
};

}  // namespace bayesbiclust::bind
