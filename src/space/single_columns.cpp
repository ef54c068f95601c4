#include "space/single_columns.h"

#include <algorithm>
#include <utility>

namespace bayesbiclust::space {

namespace {

constexpr auto kWidth = static_cast<Size>(kSingleWidth);

// A table of rows that each fill one line of the cache.
class SingleTable {
 public:
  explicit SingleTable(Size n_rows) : cells_(static_cast<std::size_t>(n_rows * kWidth)) {}

  float* row(Size i) { return cells_.data() + i * kWidth; }
  auto all() {
    return Eigen::Matrix<float, Eigen::Dynamic, kWidth, Eigen::RowMajor>::Map(
        cells_.data(), static_cast<Size>(cells_.size()) / kWidth, kWidth);
  }

 private:
  std::vector<float, CacheAligned<float>> cells_;
};

// unit * multiply(by), where multiply(table, result) takes so many columns of `by` at a time.
template <typename Multiply>
Dense by_panels(const Dense& by, Size n_rows, double unit, const Multiply& multiply) {
  Dense result(n_rows, by.cols());
  for (Size from = 0; from < by.cols(); from += kWidth) {
    const Size width = std::min(kWidth, by.cols() - from);
    const double scale = std::max(by.middleCols(from, width).lpNorm<Eigen::Infinity>(), 1e-300);
    SingleTable table(by.rows());
    table.all().leftCols(width) = (by.middleCols(from, width) * (1 / scale)).cast<float>();
    SingleTable found(n_rows);
    multiply(table, found);
    result.middleCols(from, width) = found.all().leftCols(width).cast<double>() * (unit * scale);
  }
  return result;
}

}  // namespace

// The least tile fits the nearest cache. It grows until a column's few cells in it are worth the
// start of a loop.
int SingleColumns::tile_bits(double share_stored) {
  constexpr int kLeastBits = 8;
  constexpr int kMostBits = 12;
  constexpr double kWorthLoop = 48;
  int bits = kLeastBits;
  while (bits < kMostBits && std::ldexp(share_stored, bits) < kWorthLoop) ++bits;
  return bits;
}

// Turns each column's count in a tile into its start, which filling it then moves to its end.
void SingleColumns::make_room() {
  std::size_t total = 0;
  for (std::size_t& entry : starts_) total += std::exchange(entry, total);
  rows_.resize(static_cast<Size>(total));
  values_.resize(static_cast<Size>(total));
}

SingleTile SingleColumns::tile(Size at, Size first_column, Size n_columns) const {
  return {starts_.data() + at * rests_.size() + first_column, static_cast<std::size_t>(n_columns),
          rows_.data(), values_.data()};
}

Dense SingleColumns::times(const Dense& by, const Workers& workers) const {
  Dense result = by_panels(by, n_rows_, unit_, [&](SingleTable& table, SingleTable& found) {
    Blocks(n_tiles(), 1)
        .run(workers, product_of(values_.size(), kWidth), [&](Size, Size first, Size n) {
          for (Size at = first; at < first + n; ++at)
            kernels_.spread_tile(tile(at, 0, rests_.size()), table.row(0),
                                 found.row(at << tile_bits_));
        });
  });
  result.rowwise() -= (rests_.transpose() * by).eval();
  return result;
}

Dense SingleColumns::cross(const Dense& by, const Workers& workers) const {
  constexpr Size kLeastColumns = 256;  // that share the fetching of a tile's rows
  Dense result = by_panels(by, rests_.size(), unit_, [&](SingleTable& table, SingleTable& found) {
    Blocks(rests_.size(), kLeastColumns)
        .run(workers, product_of(values_.size(), kWidth), [&](Size, Size first, Size n) {
          for (Size at = 0; at < n_tiles(); ++at)
            kernels_.gather_tile(tile(at, first, n), table.row(at << tile_bits_), found.row(first));
        });
  });
  result.noalias() -= rests_ * (Eigen::RowVectorXd::Ones(n_rows_) * by).eval();
  return result;
}

}  // namespace bayesbiclust::space
