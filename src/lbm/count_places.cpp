#include "lbm/count_places.h"

#include <array>

namespace bayesbiclust::lbm {
namespace {

// The sums of a few columns at once, which share the steps and overlap their waits.
template <std::size_t kWidth>
void sum_entries(const double* const* places, std::size_t stride, const std::size_t* columns,
                 const std::ptrdiff_t* steps, std::size_t n_rows, double* scores) {
  std::array<const double* const*, kWidth> starts;
  std::array<double, kWidth> sums{};
#pragma GCC unroll 4
  for (std::size_t c = 0; c < kWidth; ++c) starts[c] = places + columns[c] * stride;
  for (std::size_t row = 0; row < n_rows; ++row) {
#pragma GCC unroll 4
    for (std::size_t c = 0; c < kWidth; ++c) sums[c] += starts[c][row][steps[row]];
  }
#pragma GCC unroll 4
  for (std::size_t c = 0; c < kWidth; ++c) scores[columns[c]] = sums[c];
}

}  // namespace

CountPlaces::CountPlaces(const std::vector<CountTable>& tables, const Cells& cells,
                         std::size_t n_cells, std::size_t most_rows, std::size_t most_columns)
    : tables_(tables), stride_(most_rows), places_(most_rows * most_columns), steps_(most_rows) {
  for (std::size_t l = 0; l < tables.size(); ++l) {
    const auto last = static_cast<double>(tables[l].values().size() - 1);
    largest_counts_.push_back(last >= cells.totals()[l] ? last
                                                        : last - static_cast<double>(n_cells));
  }
}

void CountPlaces::find(const Tally& tally, std::size_t n_rows) {
  n_rows_ = n_rows;
  is_usable_ = true;
  for (std::size_t column = 0; column < tally.width; ++column) find_column(tally, column);
}

void CountPlaces::find_column(const Tally& tally, std::size_t column) {
  if (!is_usable_) return;
  const std::size_t n_levels = tables_.size();
  const std::size_t n_rows = n_rows_;
  const double** const places = &places_[column * stride_];
  for (std::size_t l = 0; l < n_levels; ++l) {
    const double* const values = tables_[l].values().data();
    const double largest = largest_counts_[l];
    for (std::size_t row = l; row < n_rows; row += n_levels) {
      const double count = tally.stats(row, column);
      if (count > largest) {
        is_usable_ = false;
        return;
      }
      places[row] = values + static_cast<std::ptrdiff_t>(count);
    }
  }
}

void CountPlaces::score(const double* profile, std::size_t own, const double* priors,
                        std::size_t width, double* scores) {
  const std::size_t n_rows = n_rows_;
  std::ptrdiff_t* const steps = steps_.data();
  for (std::size_t row = 0; row < n_rows; ++row) {
    steps[row] = static_cast<std::ptrdiff_t>(profile[row]);
  }
  std::array<std::size_t, kMostColumns> columns;
  std::size_t n = 0;
  for (std::size_t k = 0; k < width; ++k) {
    columns[n] = k;
    n += static_cast<std::size_t>(priors[k] > 0) & static_cast<std::size_t>(k != own);
  }
  const double* const* const places = places_.data();
  for (; n >= 4; n -= 4) sum_entries<4>(places, stride_, &columns[n - 4], steps, n_rows, scores);
  if (n == 3) sum_entries<3>(places, stride_, columns.data(), steps, n_rows, scores);
  if (n == 2) sum_entries<2>(places, stride_, columns.data(), steps, n_rows, scores);
  if (n == 1) sum_entries<1>(places, stride_, columns.data(), steps, n_rows, scores);
  if (own == kNoLabel) return;
  double sum = 0;
  for (std::size_t row = 0; row < n_rows; ++row) sum += places[own * stride_ + row][-steps[row]];
  scores[own] = sum;
}

}  // namespace bayesbiclust::lbm
