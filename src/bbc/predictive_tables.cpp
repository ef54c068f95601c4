#include "bbc/predictive_tables.h"

#include <algorithm>
#include <array>

#include "core/partition.h"

namespace bayesbiclust::bbc {
namespace {

// Four sums, so that the additions overlap.
double sum_at(const double* values, IndexSpan at) {
  std::array<double, 4> sums{};
  std::size_t i = 0;
  for (; i + 4 <= at.size; i += 4) {
    sums[0] += values[at.data[i]];
    sums[1] += values[at.data[i + 1]];
    sums[2] += values[at.data[i + 2]];
    sums[3] += values[at.data[i + 3]];
  }
  for (; i < at.size; ++i) sums[0] += values[at.data[i]];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

}  // namespace

PredictiveTables::PredictiveTables(const CategoricalData& data, std::size_t n_labels,
                                   const Kernels& kernels)
    : data_(data),
      kernels_(kernels),
      join_(data.n_slots(), padded_width(n_labels)),
      stay_(n_labels, data.n_slots()),
      baselines_(n_labels),
      gaps_(n_labels == 2 ? 3 : 0, data.n_slots()) {}

void PredictiveTables::clear(std::size_t feature) {
  has_gaps_.fill(false);
  for (std::size_t slot = data_.first_slot(feature); slot < data_.first_slot(feature + 1); ++slot) {
    std::fill_n(join_.row(slot), join_.cols(), 0.0);
    for (std::size_t label = 0; label < stay_.rows(); ++label) stay_(label, slot) = 0;
  }
}

const double* PredictiveTables::gaps(std::size_t own) {
  const std::size_t row = std::min<std::size_t>(own, 2);
  if (!has_gaps_[row]) {
    for (std::size_t slot = 0; slot < gaps_.cols(); ++slot) {
      gaps_(row, slot) = (own == 0 ? stay_(0, slot) : join_(slot, 0)) -
                         (own == 1 ? stay_(1, slot) : join_(slot, 1));
    }
    has_gaps_[row] = true;
  }
  return gaps_.row(row);
}

void PredictiveTables::log_predictive(IndexSpan cells, std::size_t own, double* out,
                                      bool is_whole) {
  if (gaps_.rows() > 0 && is_whole) {
    for (std::size_t label = 0; label < 2; ++label) {
      out[label] = label == own ? baselines_[label].stay : baselines_[label].join;
    }
    out[0] += sum_at(gaps(own), cells);
    return;
  }
  kernels_.sum_rows(join_, cells, out);
  for (std::size_t label = 0; label < baselines_.size(); ++label) {
    out[label] += baselines_[label].join;
  }
  if (own != kNoLabel) out[own] = baselines_[own].stay + sum_at(stay_.row(own), cells);
}

}  // namespace bayesbiclust::bbc
