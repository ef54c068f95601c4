#include "core/kernels.h"

#include <stdexcept>

#include "core/kernel_loops.h"
#include "core/line_loops.h"

// GCC on Windows does not align the stack for 32-byte vectors.
#if defined(__x86_64__) && !defined(_WIN32)
#define BAYESBICLUST_AVX2 __attribute__((target("avx2")))
#endif

namespace bayesbiclust {
namespace {

using loops::Exp;
using loops::Lanes2;
using loops::Log;

const Kernels kBaseline{"baseline",
                        loops::sum_rows<Lanes2>,
                        loops::add_to_rows<Lanes2>,
                        loops::add<Lanes2>,
                        loops::multiply_tile<Lanes2>,
                        loops::invert<Lanes2>,
                        loops::dot_rows<Lanes2>,
                        loops::add_multiples<Lanes2>,
                        loops::regress<Lanes2>,
                        loops::binomial<Lanes2>,
                        loops::transform<Lanes2, Log>,
                        loops::transform<Lanes2, Exp>,
                        loops::weigh_pairs<Lanes2>,
                        loops::multiply_rows<Lanes2>,
                        loops::move_in_rows<Lanes2>,
                        loops::normal_scores<Lanes2>,
                        loops::weigh_rows<Lanes2>,
                        loops::spread_row<Lanes2>,
                        loops::merge_costs<Lanes2>};

#ifdef BAYESBICLUST_AVX2
using loops::Lanes4;

BAYESBICLUST_AVX2 void sum_rows_avx2(const Matrix& table, IndexSpan rows, double* sum) {
  loops::sum_rows<Lanes4>(table, rows, sum);
}
BAYESBICLUST_AVX2 void add_to_rows_avx2(Matrix& table, IndexSpan rows, const double* values) {
  loops::add_to_rows<Lanes4>(table, rows, values);
}
BAYESBICLUST_AVX2 void add_avx2(double* sums, const double* values, std::size_t n) {
  loops::add<Lanes4>(sums, values, n);
}
BAYESBICLUST_AVX2 void multiply_tile_avx2(const double* const* rows, std::size_t step,
                                          const double* b, std::size_t depth, double* tile) {
  loops::multiply_tile<Lanes4>(rows, step, b, depth, tile);
}
BAYESBICLUST_AVX2 void invert_avx2(double* entries, std::size_t n, double* work) {
  loops::invert<Lanes4>(entries, n, work);
}
BAYESBICLUST_AVX2 void dot_rows_avx2(const double* values, const LongRows& rows, double* dots) {
  loops::dot_rows<Lanes4>(values, rows, dots);
}
BAYESBICLUST_AVX2 void add_multiples_avx2(const double* multiples, const LongRows& rows,
                                          double* sum) {
  loops::add_multiples<Lanes4>(multiples, rows, sum);
}
BAYESBICLUST_AVX2 std::array<double, 2> regress_avx2(const double* weights, const double* regressor,
                                                     const double* response, std::size_t n) {
  return loops::regress<Lanes4>(weights, regressor, response, n);
}
BAYESBICLUST_AVX2 double binomial_avx2(const BinomialCells& cells, std::size_t n) {
  return loops::binomial<Lanes4>(cells, n);
}
BAYESBICLUST_AVX2 void log_avx2(double* values, std::size_t n) {
  loops::transform<Lanes4, Log>(values, n);
}
BAYESBICLUST_AVX2 void exp_avx2(double* values, std::size_t n) {
  loops::transform<Lanes4, Exp>(values, n);
}
BAYESBICLUST_AVX2 double weigh_pairs_avx2(const double* log_first, const double* log_second,
                                          std::size_t n, double* first, double* second) {
  return loops::weigh_pairs<Lanes4>(log_first, log_second, n, first, second);
}
BAYESBICLUST_AVX2 double multiply_rows_avx2(const RowFactors& factors, std::size_t width,
                                            double* product) {
  return loops::multiply_rows<Lanes4>(factors, width, product);
}
BAYESBICLUST_AVX2 void move_in_rows_avx2(double* a, const RowPair* pairs, std::size_t n,
                                         std::size_t width, std::size_t from, std::size_t to) {
  loops::move_in_rows<Lanes4>(a, pairs, n, width, from, to);
}
BAYESBICLUST_AVX2 void normal_scores_avx2(const Matrix& table, std::size_t n_blocks,
                                          std::size_t width, const double* added,
                                          const double* signs, const NormalTerms& terms,
                                          double* scores) {
  loops::normal_scores<Lanes4>(table, n_blocks, width, added, signs, terms, scores);
}
BAYESBICLUST_AVX2 void weigh_rows_avx2(const Matrix& table, SparseLine line, double* sum) {
  loops::weigh_rows<Lanes4>(table, line, sum);
}
BAYESBICLUST_AVX2 void spread_row_avx2(Matrix& table, SparseLine line, const double* row) {
  loops::spread_row<Lanes4>(table, line, row);
}
BAYESBICLUST_AVX2 double merge_costs_avx2(const MergeTable& clusters, std::size_t cluster,
                                          double* costs) {
  return loops::merge_costs<Lanes4>(clusters, cluster, costs);
}
#endif

std::vector<Kernels> detect_kernels() {
  std::vector<Kernels> found;
#ifdef BAYESBICLUST_AVX2
  if (__builtin_cpu_supports("avx2")) {
    found.push_back({"avx2", sum_rows_avx2, add_to_rows_avx2, add_avx2, multiply_tile_avx2,
                     invert_avx2, dot_rows_avx2, add_multiples_avx2, regress_avx2, binomial_avx2,
                     log_avx2, exp_avx2, weigh_pairs_avx2, multiply_rows_avx2, move_in_rows_avx2,
                     normal_scores_avx2, weigh_rows_avx2, spread_row_avx2, merge_costs_avx2});
  }
#endif
  found.push_back(kBaseline);
  return found;
}

}  // namespace

const std::vector<Kernels>& available_kernels() {
  static const std::vector<Kernels> kAvailable = detect_kernels();
  return kAvailable;
}

const Kernels& find_kernels(const std::string& name) {
  for (const Kernels& kernels : available_kernels()) {
    if (name == "auto" || name == kernels.name) return kernels;
  }
  throw std::invalid_argument("This processor cannot run the kernels \"" + name + "\".");
}

}  // namespace bayesbiclust
