// The factor models' arithmetic along long arrays, by the vector kernels, and along many rows, on
// the threads.
#pragma once

#include <functional>

#include "core/dense.h"

namespace bayesbiclust {

using Array = Eigen::ArrayXd;

// Of each value, in place. The arguments of exp are held between kExpFloor and 700.
template <typename Values>
Values exp_of(Values values) {
  values.array() = values.array().min(700);
  available_kernels().front().exp(values.data(), static_cast<std::size_t>(values.size()));
  return values;
}
template <typename Values>
Values log_of(Values values) {
  available_kernels().front().log(values.data(), static_cast<std::size_t>(values.size()));
  return values;
}

// Adds to `sum` the first of the `rows`, as many as there are `multiples`, times those.
void add_rows(const Eigen::Ref<const Vector>& multiples, const Dense& rows, Eigen::Ref<Array> sum);

// The product of each row's last entries with `values`.
Vector dot_rows(const Dense& rows, const Array& values);

// The sum of weights[i] x x' over the columns x of `rows` from `first` on.
Dense weighted_gram(const Dense& rows, const Array& weights, Size first);

// Row by row, since Eigen would go down each column.
template <typename Values>
Vector column_sums(const Eigen::MatrixBase<Values>& matrix) {
  Vector sums = Vector::Zero(matrix.cols());
  for (Size i = 0; i < matrix.rows(); ++i) sums += matrix.row(i).transpose();
  return sums;
}

// In place.
void scale_columns(const Vector& factors, Dense& matrix);

// The sum of part(first row, number of rows) over blocks of n rows, in a fixed order.
Dense sum_blocks(Size n, const Workers& workers, double work,
                 const std::function<Dense(Size, Size)>& part);

Dense transposed(const Dense& matrix, const Workers& workers);

// As product() and cross(), for an `a` of many rows.
Dense product(const Eigen::Ref<const Dense>& a, const Eigen::Ref<const Dense>& b,
              const Workers& workers);
Dense cross(const Eigen::Ref<const Dense>& a, const Eigen::Ref<const Dense>& b,
            const Workers& workers);

// The sum of weights[i] x x' over the rows x of `matrix`, whose zeros cost nothing.
Dense sparse_gram(const Dense& matrix, const Vector& weights, const Workers& workers);

// Whether under a third of the entries are non-zero, judged by at most a hundred rows. Below
// that, it pays to skip the zeros.
bool is_mostly_zero(const Dense& matrix);

// cross() for a `b` that is mostly zero, such as loadings. The zeros cost nothing.
Dense cross_sparse(const Dense& a, const Dense& b, const Workers& workers);

}  // namespace bayesbiclust
