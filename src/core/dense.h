// Eigen's types as the factor models use them, and loops over blocks of their rows.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <vector>

#include "core/kernels.h"
#include "core/monitor.h"
#include "core/parallel.h"

namespace bayesbiclust {

using Dense = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Vector = Eigen::VectorXd;
using ByColumn = Eigen::Map<const Eigen::MatrixXd>;  // a view of a matrix that the caller holds
using Size = Eigen::Index;

inline Eigen::Map<Dense> as_dense(Matrix& matrix) {
  return {matrix.row(0), static_cast<Size>(matrix.rows()), static_cast<Size>(matrix.cols())};
}

// A copy that the row kernels can read, with columns of zeros after its own.
Matrix padded(const Eigen::Ref<const Dense>& table);

struct Workers {
  std::size_t threads;
  Monitor& monitor;
};

// A cut of n rows into blocks. It depends on n alone, so results do not depend on the threads.
class Blocks {
 public:
  explicit Blocks(Size n, Size least = 32) : n_(n), length_(std::max(least, (n + 63) / 64)) {}

  Size count() const { return (n_ + length_ - 1) / length_; }

  // Calls body(block, first row, number of rows). `work` is the rough number of operations in all.
  template <typename Body>
  void run(const Workers& workers, double work, const Body& body) const {
    constexpr double kWorthThreads = 1e6;  // several times what waking a thread costs
    constexpr double kMostBrief = 5e8;     // well within a second
    const auto loop = work < kMostBrief ? brief_parallel_for : parallel_for;
    loop(static_cast<std::size_t>(count()), work < kWorthThreads ? 1 : workers.threads,
         workers.monitor, [&](std::size_t task) {
           const auto block = static_cast<Size>(task);
           body(block, block * length_, std::min(length_, n_ - block * length_));
         });
  }

 private:
  Size n_;
  Size length_;
};

inline double product_of(Size a, Size b, Size c = 1) {
  return static_cast<double>(a) * static_cast<double>(b) * static_cast<double>(c);
}

// a b and a' b. Eigen's product would be held to the baseline's vectors.
Dense product(const Eigen::Ref<const Dense>& a, const Eigen::Ref<const Dense>& b,
              const Kernels& kernels = available_kernels().front());
Dense cross(const Eigen::Ref<const Dense>& a, const Eigen::Ref<const Dense>& b,
            const Kernels& kernels = available_kernels().front());

Dense rows_of(const ByColumn& matrix, const std::vector<Size>& chosen);
Dense columns_of(const Dense& matrix, const std::vector<Size>& chosen);
Vector entries_of(const Vector& vector, const std::vector<Size>& chosen);
Dense side_by_side(const Dense& left, const Dense& right);

// The value with the given share of the others below it, interpolated as by R's quantile().
double quantile(Vector values, double share);

// Finite `values` in ascending order.
Vector sorted(const Vector& values);

// The positions of `values`, from the largest to the smallest.
std::vector<Size> descending_order(const Vector& values);

}  // namespace bayesbiclust
