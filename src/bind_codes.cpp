// The passes over every cell that the levels of R/family-*.R need. In R they would
// make several copies of the data.
#include <Rcpp.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <vector>

#include "bind_columns.h"

using bayesbiclust::bind::Columns;

namespace {

// Without a branch, which the data would make unpredictable. Returns levels.size() for no level.
std::size_t position_of(double value, const std::vector<double>& levels) {
  std::size_t position = levels.size();
  for (std::size_t l = 0; l < levels.size(); ++l) position = value == levels[l] ? l : position;
  return position;
}

// Calls visit(row, position) for a feature's cells, or for all but those of a sparse first level.
// `column` counts from 1, and 0 makes all cells missing.
template <typename Visit>
void for_positions(const Columns& columns, std::size_t n_rows, int column,
                   const std::vector<double>& levels, const Visit& visit) {
  const auto locate = [&](std::size_t row, double value) {
    visit(row, position_of(value, levels), value);
  };
  if (column == 0) {
    for (std::size_t row = 0; row < n_rows; ++row) locate(row, NA_REAL);
  } else if (levels.at(0) == 0) {
    columns.for_stored(static_cast<std::size_t>(column - 1), locate);
  } else {
    columns.for_all(static_cast<std::size_t>(column - 1), locate);
  }
}

}  // namespace

// Sorted, without NA. Stops at `most` of them, but for one each that is infinite or not whole.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_distinct_numbers(SEXP values, std::size_t n_rows, std::size_t most) {
  constexpr std::size_t kRecent = 16;
  const Columns columns(values, n_rows);
  std::set<double> found;
  std::vector<double> recent(kRecent, NA_REAL);  // each small whole number has a place of its own
  bool has_fraction = false;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    Rcpp::checkUserInterrupt();
    if (columns.n_implicit(j) > 0) found.insert(0);
    columns.for_stored(j, [&](std::size_t /*row*/, double value) {
      double& seen = recent[value >= 0 && value < kRecent ? static_cast<unsigned>(value) : 0];
      if (value == seen || std::isnan(value)) return;
      seen = value;
      const bool first_fraction = !has_fraction && value != std::floor(value);
      has_fraction = has_fraction || first_fraction;
      if (found.size() < most || first_fraction || std::isinf(value)) found.insert(value + 0.0);
    });
  }
  return {found.begin(), found.end()};
}

// The slots of the codes, and each feature's `unseen` values. Feature j is read from column
// source[j] of `values`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_encode(SEXP values, std::size_t n_rows,
                      const std::vector<std::vector<double>>& levels,
                      const std::vector<int>& source) {
  const Columns columns(values, n_rows);
  std::vector<int> starts{0};
  std::vector<std::vector<double>> unseen;
  for (std::size_t j = 0; j < levels.size(); ++j) {
    Rcpp::checkUserInterrupt();
    auto end = static_cast<std::size_t>(starts.back());
    std::set<double> others;
    for_positions(columns, n_rows, source.at(j), levels[j],
                  [&](std::size_t /*row*/, std::size_t position, double value) {
                    end += position > 0 ? 1 : 0;
                    if (position == levels[j].size() && !std::isnan(value)) others.insert(value);
                  });
    if (end > std::numeric_limits<int>::max()) {
      Rcpp::stop("More than 2^31 cells differ from their first level. Keep fewer features.");
    }
    starts.push_back(static_cast<int>(end));
    unseen.emplace_back(others.begin(), others.end());
  }
  Rcpp::IntegerVector rows = Rcpp::no_init(starts.back());
  Rcpp::NumericVector codes = Rcpp::no_init(starts.back());
  for (std::size_t j = 0; j < levels.size(); ++j) {
    Rcpp::checkUserInterrupt();
    int at = starts[j];
    for_positions(columns, n_rows, source[j], levels[j],
                  [&](std::size_t row, std::size_t position, double /*value*/) {
                    if (at == starts[j + 1]) return;
                    rows[at] = static_cast<int>(row);
                    codes[at] = position < levels[j].size() ? static_cast<int>(position) : NA_REAL;
                    at += position > 0 ? 1 : 0;
                  });
  }
  return Rcpp::List::create(Rcpp::_["p"] = starts, Rcpp::_["i"] = rows, Rcpp::_["x"] = codes,
                            Rcpp::_["unseen"] = unseen);
}

// A table by level of the counts in each of the groups 1 to `n_groups`.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerMatrix cpp_count_levels(SEXP codes, const Rcpp::IntegerVector& n_levels,
                                     const std::vector<int>& groups, int n_groups) {
  const Columns columns(codes, groups.size());
  Rcpp::IntegerVector sizes(n_groups);
  for (const int group : groups) ++sizes.at(static_cast<std::size_t>(group - 1));
  Rcpp::IntegerMatrix counts(Rcpp::sum(n_levels), n_groups);
  std::size_t first = 0;
  for (std::size_t j = 0; j < columns.size(); first += static_cast<std::size_t>(n_levels.at(j++))) {
    counts.row(static_cast<int>(first)) = sizes;
    columns.for_stored(j, [&](std::size_t row, double code) {
      const auto group = static_cast<std::size_t>(groups[row] - 1);
      --counts(first, group);
      if (!std::isnan(code)) ++counts(first + static_cast<std::size_t>(code), group);
    });
  }
  return counts;
}
