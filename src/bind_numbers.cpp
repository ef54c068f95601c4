// The passes over every cell of numeric data that the preparation steps need.
#include <Rcpp.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "bind_columns.h"
#include "bind_convert.h"
#include "bind_passes.h"
#include "core/linkage.h"
#include "core/neighbours.h"
#include "core/random.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)
using bind::Columns;

namespace {

Eigen::Map<Eigen::MatrixXd> cells_of(Rcpp::NumericMatrix& matrix) {
  return {matrix.begin(), matrix.nrow(), matrix.ncol()};
}

}  // namespace

// For each feature, over its observed cells: their number, extremes, mean and variance, whether
// all are whole, how many are not zero, and how many are at either extreme.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_describe_features(SEXP values, std::size_t n_rows, std::size_t threads) {
  const Columns columns(values, n_rows);
  Rcpp::NumericMatrix result(static_cast<int>(columns.size()), 9);
  auto table = cells_of(result);
  bind::for_columns(columns.size(), columns.n_stored(), threads, [&](std::size_t j) {
    const std::size_t zeros = columns.n_implicit(j);
    std::size_t n_observed = zeros;
    double low = zeros > 0 ? 0 : std::numeric_limits<double>::infinity();
    double high = -low;
    double sum = 0;
    std::size_t n_nonzero = 0;
    std::size_t n_fractions = 0;
    columns.for_stored(j, [&](std::size_t /*row*/, double value) {
      if (std::isnan(value)) return;
      ++n_observed;
      n_nonzero += static_cast<std::size_t>(value != 0);
      low = std::min(low, value);
      high = std::max(high, value);
      sum += value;
      // From 2^52 on, all numbers are whole.
      const double size = std::min(std::abs(value), 0x1p52);
      n_fractions +=
          static_cast<std::size_t>(size != static_cast<double>(static_cast<std::int64_t>(size)));
    });
    const auto n = static_cast<double>(n_observed);
    const auto nonzero = static_cast<double>(n_nonzero);
    const double mean = low == high ? low : sum / std::max(n, 1.0);
    // Zeros are summed apart, so that dense and sparse input round alike.
    double squares = (n - nonzero) * mean * mean;
    std::size_t at_low = low == 0 ? zeros : 0;
    std::size_t at_high = high == 0 ? zeros : 0;
    columns.for_stored(j, [&](std::size_t /*row*/, double value) {
      if (std::isnan(value)) return;
      const double difference = (value - mean) * static_cast<double>(value != 0);
      squares += difference * difference;
      at_low += static_cast<std::size_t>(value <= low);
      at_high += static_cast<std::size_t>(value >= high);
    });
    // Values that differ only by rounding are constant.
    if (high - low <= 1e-14 * std::abs(mean)) squares = 0;
    table.row(static_cast<Size>(j)) << n, low, high, mean, n > 1 ? squares / (n - 1) : 0,
        n_fractions == 0 ? 1.0 : 0.0, nonzero, static_cast<double>(at_low),
        static_cast<double>(at_high);
  });
  Rcpp::colnames(result) = Rcpp::CharacterVector{"n",     "min",     "max",    "mean",  "variance",
                                                 "whole", "nonzero", "at_min", "at_max"};
  return result;
}

// For each column and each of the groups 1 to `n_groups`: the total `size` of the rows that have
// an observed cell there, the `sum` of those cells, and their sum of `squares`. A row in another
// group is left out. The cells are first less their column's `centres` and over its `scales`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_group_moments(SEXP values, const std::vector<int>& groups, int n_groups,
                             const std::vector<double>& sizes, const std::vector<double>& centres,
                             const std::vector<double>& scales, std::size_t threads) {
  const Columns columns(values, groups.size());
  const auto p = static_cast<int>(columns.size());
  Rcpp::NumericMatrix size(p, n_groups);
  Rcpp::NumericMatrix sum(p, n_groups);
  Rcpp::NumericMatrix squares(p, n_groups);
  Dense totals = Dense::Zero(n_groups + 1, 3);
  std::vector<Size> places;
  for (const int group : groups) {
    places.push_back(group >= 1 && group <= n_groups ? group - 1 : n_groups);
    totals(places.back(), 0) += sizes.at(places.size() - 1);
  }
  auto size_cells = cells_of(size);
  auto sum_cells = cells_of(sum);
  auto square_cells = cells_of(squares);
  bind::for_columns(columns.size(), columns.n_stored(), threads, [&](std::size_t column) {
    Dense own = totals;
    const auto j = static_cast<Size>(column);
    const double centre = centres.at(column);
    const double scale = scales.at(column);
    const auto add = [&](std::size_t row, double cell) {
      const double value = (cell - centre) / scale;
      double* const moments = own.row(places[row]).data();
      if (std::isnan(value)) {
        moments[0] -= sizes[row];
      } else {
        moments[1] += value;
        moments[2] += value * value;
      }
    };
    if (centre == 0) {
      columns.for_stored(column, add);
    } else {
      columns.for_all(column, add);
    }
    for (int group = 0; group < n_groups; ++group) {
      size_cells(j, group) = own(group, 0) > 1e-12 * totals(group, 0) ? own(group, 0) : 0;
      sum_cells(j, group) = own(group, 1);
      square_cells(j, group) = own(group, 2);
    }
  });
  return Rcpp::List::create(Rcpp::_["size"] = size, Rcpp::_["sum"] = sum,
                            Rcpp::_["squares"] = squares);
}

// A uniform number for each stored cell. A sample's numbers depend on its own cells alone, so it
// gets the same ones whichever samples it comes with. `features` identifies the columns.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_cell_uniforms(SEXP values, std::size_t n_rows,
                                      const std::vector<std::size_t>& features) {
  const Columns columns(values, n_rows);
  std::vector<std::uint64_t> keys(n_rows);
  for (std::size_t j = 0; j < columns.size(); ++j) {
    columns.for_stored(j, [&](std::size_t row, double value) {
      if (!(value > 0)) return;
      keys[row] =
          mix(mix(keys[row], features.at(j)), static_cast<std::uint64_t>(std::min(value, 1e18)));
    });
  }
  Rcpp::NumericVector uniforms(static_cast<R_xlen_t>(columns.n_stored()));
  R_xlen_t next = 0;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    columns.for_stored(j, [&](std::size_t row, double /*value*/) {
      uniforms[next++] = Random({keys[row], features[j]}).uniform();
    });
  }
  return uniforms;
}

// The columns, from 1, that are left once those linked to an earlier one are dropped: see
// prune_linked().
// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_prune_linked(const Rcpp::NumericMatrix& genotypes, int window, double most) {
  const Eigen::Map<const Dense> by_variant(genotypes.begin(), genotypes.ncol(), genotypes.nrow());
  Monitor monitor(bind::poll_r(R_NilValue));
  std::vector<int> kept;
  for (const Size variant : prune_linked(by_variant, window, most, monitor)) {
    kept.push_back(static_cast<int>(variant) + 1);
  }
  return kept;
}

// A value for each missing cell, by column: see impute_from_neighbours().
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_impute_knn(SEXP values, std::size_t n_rows, int k, std::size_t threads) {
  const Columns columns(values, n_rows);
  const auto read = [&](Size j, Vector& cells) {
    columns.copy(static_cast<std::size_t>(j), cells.data());
  };
  const NumericData data(static_cast<Size>(n_rows), static_cast<Size>(columns.size()),
                         Rf_isS4(values) != FALSE, read);
  Monitor monitor(bind::poll_r(R_NilValue));
  std::vector<double> result;
  for (const Vector& feature : impute_from_neighbours(data, k, {threads, monitor})) {
    result.insert(result.end(), feature.data(), feature.data() + feature.size());
  }
  return result;
}
