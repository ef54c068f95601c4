#include "core/dense.h"

#include <numeric>

namespace bayesbiclust {

Dense product(const Eigen::Ref<const Dense>& a, const Eigen::Ref<const Dense>& b) { return a * b; }

Dense cross(const Eigen::Ref<const Dense>& a, const Eigen::Ref<const Dense>& b) {
  return a.transpose() * b;
}

Dense columns_of(const Dense& matrix, const std::vector<Size>& chosen) {
  Dense result(matrix.rows(), static_cast<Size>(chosen.size()));
  Size to = 0;
  for (const Size from : chosen) result.col(to++) = matrix.col(from);
  return result;
}

Vector entries_of(const Vector& vector, const std::vector<Size>& chosen) {
  return columns_of(vector.transpose(), chosen).transpose();
}

Dense side_by_side(const Dense& left, const Dense& right) {
  Dense result(left.rows(), left.cols() + right.cols());
  result.leftCols(left.cols()) = left;
  result.rightCols(right.cols()) = right;
  return result;
}

double quantile(Vector values, double share) {
  const double position = share * static_cast<double>(values.size() - 1);
  const auto below = static_cast<Size>(position);
  std::nth_element(values.data(), values.data() + below, values.data() + values.size());
  const Size n_above = values.size() - below - 1;
  const double next = n_above > 0 ? values.tail(n_above).minCoeff() : values[below];
  return values[below] + (position - static_cast<double>(below)) * (next - values[below]);
}

std::vector<Size> descending_order(const Vector& values) {
  std::vector<Size> order(static_cast<std::size_t>(values.size()));
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Size a, Size b) { return values[a] > values[b]; });
  return order;
}

}  // namespace bayesbiclust
