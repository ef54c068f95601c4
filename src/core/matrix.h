// A dense row-major matrix of doubles: the layout that the row kernels read.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace bayesbiclust {

// Memory that starts on a cache line, so that a padded row straddles as few lines as it can.
template <typename T>
struct CacheAligned {
  using value_type = T;  // NOLINT(readability-identifier-naming)
  static constexpr std::align_val_t kLine{64};

  CacheAligned() = default;
  template <typename U>
  explicit CacheAligned(const CacheAligned<U>& /*other*/) {}

  T* allocate(std::size_t n) { return static_cast<T*>(::operator new(n * sizeof(T), kLine)); }
  void deallocate(T* memory, std::size_t /*n*/) { ::operator delete(memory, kLine); }
  bool operator==(const CacheAligned& /*other*/) const { return true; }
  bool operator!=(const CacheAligned& /*other*/) const { return false; }
};

class Matrix {
 public:
  Matrix() = default;
  Matrix(std::size_t rows, std::size_t cols) : rows_(rows), cols_(cols), values_(rows * cols) {}

  std::size_t rows() const { return rows_; }
  std::size_t cols() const { return cols_; }
  double* row(std::size_t i) { return values_.data() + i * cols_; }
  const double* row(std::size_t i) const { return values_.data() + i * cols_; }
  double& operator()(std::size_t i, std::size_t j) { return row(i)[j]; }
  double operator()(std::size_t i, std::size_t j) const { return row(i)[j]; }

  void scale(double factor) {
    for (double& value : values_) value *= factor;
  }

 private:
  std::size_t rows_ = 0;
  std::size_t cols_ = 0;
  std::vector<double, CacheAligned<double>> values_;
};

}  // namespace bayesbiclust
