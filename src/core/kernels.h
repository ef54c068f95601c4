// The hot loops, built for a baseline and for AVX2, and chosen at run time.
// Both builds do the same operations in the same order, so they give the same bits.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "core/index_lists.h"
#include "core/matrix.h"

namespace bayesbiclust {

// The row kernels need a number of columns that is a multiple of this.
constexpr std::size_t kRowStep = 4;

constexpr std::size_t padded_width(std::size_t columns) {
  return (columns + kRowStep - 1) / kRowStep * kRowStep;
}

// Lower arguments of Kernels::exp count as this, which keeps later products clear of denormals.
constexpr double kExpFloor = -400;

// The shape of Kernels::multiply_tile.
constexpr std::size_t kTileRows = 6;
constexpr std::size_t kTileColumns = 8;
// The number of matrices that Kernels::invert takes at once.
constexpr std::size_t kBatch = 4;
// It takes this many pivots in one pass over the matrices, and keeps three columns for each.
constexpr std::size_t kPivots = 4;
constexpr std::size_t kInvertWork = 3 * kPivots;

// One factor of Kernels::multiply_rows: where its two summands start.
struct RowPair {
  Index first;
  Index second;
};

// What Kernels::multiply_rows multiplies: both `scales`, and a's row plus b's row for each pair.
struct RowFactors {
  const double* a;
  const double* b;
  const RowPair* pairs;
  std::size_t n_pairs;
  std::uint32_t plain;  // a bit for each pair that takes b's first row, whatever it names
  std::array<const double*, 2> scales;
};

// The terms of Kernels::normal_scores. `prior` is added to a block's count, sum and sum of squares.
struct NormalTerms {
  std::array<double, 3> prior;
  double df;
  double least_residual;
};

// The number of clusters whose costs Kernels::merge_costs works out at once.
constexpr std::size_t kMergeStep = 32;

// The clusters of Kernels::merge_costs, in single precision, which halves its time. Each row of the
// table is a coordinate of their centres, but the last, which has their sizes.
struct MergeTable {
  MergeTable(std::size_t coordinates, std::size_t clusters)
      : n_coordinates(coordinates),
        n_clusters(clusters),
        width((clusters + kMergeStep - 1) / kMergeStep * kMergeStep),
        cells((coordinates + 1) * width) {}

  float* row(std::size_t r) { return cells.data() + r * width; }
  const float* row(std::size_t r) const { return cells.data() + r * width; }

  std::size_t n_coordinates;
  std::size_t n_clusters;
  std::size_t width;
  std::vector<float, CacheAligned<float>> cells;
};

// What Kernels::weigh_groups reads and writes. Each table has a column for each of `n_samples`, a
// multiple of kRowStep. All lengths and products are those after whitening.
struct GroupTables {
  std::size_t n_samples;
  std::size_t n_axes;
  std::size_t n_groups;
  const double* sizes;           // of the groups
  const double* centre_squares;  // their centres' squared lengths
  double own_weight;             // of one sample's residual in the covariance
  const double* whitened;        // a row for each axis; the other tables have one for each group
  const double* along;           // the samples' products with the centres
  const double* shares;          // null for new samples
  const double* shared;          // the products of the centres with their mean by those shares
  double* log_weights;
  double* probabilities;
};

// The number of columns of the tables that a SingleTile multiplies: one line of the cache.
constexpr std::size_t kSingleWidth = 16;

// Some rows and columns of a sparse matrix. Column j has the cells from starts[j] to starts[j + 1].
struct SingleTile {
  const std::size_t* starts;
  std::size_t n_columns;
  const std::uint16_t* rows;
  const float* values;
};

// The stored cells of a line of a sparse matrix.
struct SparseLine {
  const int* places;
  const double* values;
  std::size_t size;
  int first = 0;  // the place that is a table's first row
};

// The first `length` entries of some rows, `stride` apart.
struct LongRows {
  const double* first;
  std::size_t stride;
  std::size_t n_rows;
  std::size_t length;
};

// What Kernels::binomial reads and writes for each cell. The derivatives are by the logit.
struct BinomialCells {
  const double* logits;
  const double* counts;
  const double* trials;
  double* gradients;
  double* curvatures;
};

struct Kernels {
  const char* name;
  // sum = the sum of the given rows of `table`.
  void (*sum_rows)(const Matrix& table, IndexSpan rows, double* sum);
  // Adds `values` to each of the given rows of `table`.
  void (*add_to_rows)(Matrix& table, IndexSpan rows, const double* values);
  // sums += values.
  void (*add)(double* sums, const double* values, std::size_t n);
  // tile = a b. Entry (r, l) of a is rows[r][l * step]; b and the tile are by row.
  void (*multiply_tile)(const double* const* rows, std::size_t step, const double* b,
                        std::size_t depth, double* tile);
  // Inverts positive definite n x n matrices in place. `entries` holds their lower triangles by
  // row, with the batch's values of one entry together. `work` has room for
  // kInvertWork n such entries.
  void (*invert)(double* entries, std::size_t n, double* work);
  // Adds to `dots` each row's product with `values`.
  void (*dot_rows)(const double* values, const LongRows& rows, double* dots);
  // Adds to `sum` each row times its multiple. A multiple of 0 costs nothing.
  void (*add_multiples)(const double* multiples, const LongRows& rows, double* sum);
  // The weighted sums of the regressor's squares, and of its products with the response.
  std::array<double, 2> (*regress)(const double* weights, const double* regressor,
                                   const double* response, std::size_t n);
  // The log-likelihood of n cells, without the binomial coefficients. n is a multiple of kRowStep.
  double (*binomial)(const BinomialCells& cells, std::size_t n);
  // In place, for positive normal numbers.
  void (*log)(double* values, std::size_t n);
  // In place, for arguments of at most 700.
  void (*exp)(double* values, std::size_t n);
  // The probabilities of two options, from their log weights, for n pairs. Returns the sum over
  // the pairs of the log total weight.
  double (*weigh_pairs)(const double* log_first, const double* log_second, std::size_t n,
                        double* first, double* second);
  // The product of the `factors`, for padded_width(width) columns. Returns its sum.
  double (*multiply_rows)(const RowFactors& factors, std::size_t width, double* product);
  // In each pair's row of a, takes 1 from column `from`, if it is below `width`, and adds 1 to
  // `to`. It writes whole vectors, which multiply_rows can read back without a stall.
  void (*move_in_rows)(double* a, const RowPair* pairs, std::size_t n, std::size_t width,
                       std::size_t from, std::size_t to);
  // Each three rows of `table`, plus signs[column] times those of `added`, are a block's count, sum
  // and sum of squares. With the prior's added, sums -(count + df) / 2 log(count squares - sum^2)
  // over a column's blocks. The first count is without the prior's.
  void (*normal_scores)(const Matrix& table, std::size_t n_blocks, std::size_t width,
                        const double* added, const double* signs, const NormalTerms& terms,
                        double* scores);
  // sum = the sum of the line's values times the rows of `table` at its places.
  void (*weigh_rows)(const Matrix& table, SparseLine line, double* sum);
  // Adds each of the line's values times `row` to the row of `table` at its place.
  void (*spread_row)(Matrix& table, SparseLine line, const double* row);
  // Ward's cost of merging `cluster` with each one. Returns the first of the other clusters with
  // the least. `costs` has room for a row of the table.
  std::size_t (*merge_costs)(const MergeTable& clusters, std::size_t cluster, float* costs);
  // The log weights and the probabilities of a mixture's groups: see space/mixture.h.
  void (*weigh_groups)(const GroupTables& tables);
  // rows += tile by, and sums += tile' rows.
  void (*spread_tile)(SingleTile tile, const float* by, float* rows);
  void (*gather_tile)(SingleTile tile, const float* rows, float* sums);
};

// The builds that this processor can run, fastest first.
const std::vector<Kernels>& available_kernels();

// The build of that name, or the fastest for "auto". Throws if there is none.
const Kernels& find_kernels(const std::string& name);

}  // namespace bayesbiclust
