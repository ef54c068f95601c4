#include "core/lines.h"

namespace bayesbiclust {
namespace {

// A product packs its right side again for each block, which this many rows make up for. They are
// a whole number of tiles.
constexpr Size kLeastProductRows = 48;

LongRows long_rows(const Dense& rows, Size n_rows, Size first, Size length) {
  return {rows.data() + first, static_cast<std::size_t>(rows.cols()),
          static_cast<std::size_t>(n_rows), static_cast<std::size_t>(length)};
}

}  // namespace

void add_rows(const Eigen::Ref<const Vector>& multiples, const Dense& rows, Eigen::Ref<Array> sum) {
  available_kernels().front().add_multiples(
      multiples.data(), long_rows(rows, multiples.size(), 0, sum.size()), sum.data());
}

Vector dot_rows(const Dense& rows, const Array& values) {
  Vector dots = Vector::Zero(rows.rows());
  available_kernels().front().dot_rows(
      values.data(), long_rows(rows, rows.rows(), rows.cols() - values.size(), values.size()),
      dots.data());
  return dots;
}

Dense weighted_gram(const Dense& rows, const Array& weights, Size first) {
  constexpr Size kStretch = 256;  // columns at a time, which then stay in the cache
  const Kernels& kernels = available_kernels().front();
  Dense gram = Dense::Zero(rows.rows(), rows.rows());
  Array weighted(kStretch);
  for (Size from = first; from < rows.cols(); from += kStretch) {
    const Size length = std::min(kStretch, rows.cols() - from);
    for (Size r = 0; r < rows.rows(); ++r) {
      weighted.head(length) =
          weights.segment(from, length) * Eigen::Map<const Array>(&rows(r, from), length);
      kernels.dot_rows(weighted.data(), long_rows(rows, r + 1, from, length), &gram(r, 0));
    }
  }
  for (Size r = 0; r < gram.rows(); ++r) {
    for (Size c = 0; c < r; ++c) gram(c, r) = gram(r, c);
  }
  return gram;
}

Vector column_sums(const Eigen::Ref<const Dense>& matrix) {
  Vector sums = Vector::Zero(matrix.cols());
  for (Size i = 0; i < matrix.rows(); ++i) sums += matrix.row(i).transpose();
  return sums;
}

Dense sum_blocks(Size n, const Workers& workers, double work,
                 const std::function<Dense(Size, Size)>& part) {
  const Blocks blocks(n, 2 * kLeastProductRows);
  if (blocks.count() <= 1) return part(0, n);
  std::vector<Dense> parts(static_cast<std::size_t>(blocks.count()));
  blocks.run(workers, work, [&](Size block, Size first, Size count) {
    parts[static_cast<std::size_t>(block)] = part(first, count);
  });
  for (std::size_t block = 1; block < parts.size(); ++block) parts[0] += parts[block];
  return parts[0];
}

Dense transposed(const Dense& matrix, const Workers& workers) {
  Dense result(matrix.cols(), matrix.rows());
  const bool is_tall = matrix.rows() > matrix.cols();
  Blocks(std::max(matrix.rows(), matrix.cols()))
      .run(workers, product_of(matrix.size(), 20), [&](Size, Size first, Size count) {
        if (is_tall) {
          result.middleCols(first, count) = matrix.middleRows(first, count).transpose();
        } else {
          result.middleRows(first, count) = matrix.middleCols(first, count).transpose();
        }
      });
  return result;
}

Dense product(const Eigen::Ref<const Dense>& a, const Eigen::Ref<const Dense>& b,
              const Workers& workers) {
  Dense result(a.rows(), b.cols());
  Blocks(a.rows(), kLeastProductRows)
      .run(workers, product_of(a.size(), b.cols()), [&](Size, Size first, Size count) {
        result.middleRows(first, count) = product(a.middleRows(first, count), b);
      });
  return result;
}

Dense cross(const Eigen::Ref<const Dense>& a, const Eigen::Ref<const Dense>& b,
            const Workers& workers) {
  return sum_blocks(a.rows(), workers, product_of(a.size(), b.cols()), [&](Size first, Size count) {
    return cross(a.middleRows(first, count), b.middleRows(first, count));
  });
}

bool is_mostly_zero(const Dense& matrix) {
  Size surplus = 0;
  for (Size i = 0; i < matrix.rows(); i += 1 + matrix.rows() / 100) {
    surplus += matrix.cols() - 4 * (matrix.row(i).array() != 0).count();
  }
  return surplus > 0;
}

Dense cross_sparse(const Dense& a, const Dense& b, const Workers& workers) {
  constexpr Size kStretch = 512;  // of a's columns, which then stay in the cache for all of b's
  const Kernels& kernels = available_kernels().front();
  const auto part = [&](Size first_row, Size n_rows) {
    const Dense multiples = b.middleRows(first_row, n_rows).transpose();
    Dense sums = Dense::Zero(b.cols(), a.cols());
    for (Size from = 0; from < a.cols(); from += kStretch) {
      LongRows rows = long_rows(a, n_rows, from, std::min(kStretch, a.cols() - from));
      rows.first += first_row * a.cols();
      for (Size c = 0; c < b.cols(); ++c) {
        kernels.add_multiples(multiples.row(c).data(), rows, &sums(c, from));
      }
    }
    return sums;
  };
  return sum_blocks(a.rows(), workers, product_of(a.size(), b.cols()) / 2, part).transpose();
}

}  // namespace bayesbiclust
