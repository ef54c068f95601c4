// A centred and weighted copy of a sparse matrix, for products that need only six digits. Single
// precision halves their work, and each tile of rows keeps its part of a product in the cache.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/dense.h"

namespace bayesbiclust::space {

class SingleColumns {
 public:
  // for_stored(j, visit) calls visit(row, value) for the stored cells of column j, in order and on
  // any thread. NaN counts as the column's mean. `unit` is about the size of a weighted cell.
  template <typename ForStored>
  SingleColumns(Size n_rows, double n_stored, const ForStored& for_stored, const Vector& means,
                const Vector& weights, double unit, const Workers& workers,
                const Kernels& kernels = available_kernels().front());

  // X by, and X' by.
  Dense times(const Dense& by, const Workers& workers) const;
  Dense cross(const Dense& by, const Workers& workers) const;

 private:
  static int tile_bits(double share_stored);

  Size n_tiles() const { return ((n_rows_ - 1) >> tile_bits_) + 1; }
  std::size_t& start(std::size_t row, Size column) {
    return starts_[(row >> tile_bits_) * static_cast<std::size_t>(rests_.size()) +
                   static_cast<std::size_t>(column) + 1];
  }
  SingleTile tile(Size at, Size first_column, Size n_columns) const;
  void make_room();

  Size n_rows_;
  int tile_bits_;  // a tile has 2 to this power of rows
  double unit_;
  const Kernels& kernels_;
  Vector rests_;  // of the weighted means: what has not been taken from the cells
  std::vector<std::size_t> starts_;  // of each tile's columns
  Eigen::Matrix<std::uint16_t, Eigen::Dynamic, 1> rows_;
  Eigen::VectorXf values_;
};

template <typename ForStored>
SingleColumns::SingleColumns(Size n_rows, double n_stored, const ForStored& for_stored,
                             const Vector& means, const Vector& weights, double unit,
                             const Workers& workers, const Kernels& kernels)
    : n_rows_(n_rows),
      tile_bits_(tile_bits(n_stored / product_of(n_rows, means.size()))),
      unit_(unit),
      kernels_(kernels),
      rests_(means.cwiseProduct(weights)),
      starts_(static_cast<std::size_t>(n_tiles() * means.size()) + 1) {
  const auto for_columns = [&](const auto& body) {
    Blocks(means.size()).run(workers, 5 * n_stored, [&](Size, Size first, Size count) {
      for (Size j = first; j < first + count; ++j) body(j);
    });
  };
  // A column without zeros is centred here, since its mean can dwarf its spread.
  Vector shifts = Vector::Zero(means.size());
  for_columns([&](Size j) {
    Size n_cells = 0;
    for_stored(j, [&](std::size_t row, double value) {
      if (value == 0) return;
      ++start(row, j);
      ++n_cells;
    });
    if (n_cells < n_rows) return;
    shifts[j] = means[j];
    rests_[j] = 0;
  });
  make_room();
  const std::size_t mask = (std::size_t{1} << tile_bits_) - 1;
  for_columns([&](Size j) {
    const double factor = weights[j] / unit;
    const double mean = means[j];
    const double shift = shifts[j];
    for_stored(j, [&](std::size_t row, double value) {
      if (value == 0) return;
      const auto at = static_cast<Size>(start(row, j)++);
      rows_[at] = static_cast<std::uint16_t>(row & mask);
      values_[at] = static_cast<float>(factor * ((std::isnan(value) ? mean : value) - shift));
    });
  });
}

}  // namespace bayesbiclust::space
