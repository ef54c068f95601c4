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

void scale_columns(const Vector& factors, Dense& matrix) {
  for (Size i = 0; i < matrix.rows(); ++i) matrix.row(i).array() *= factors.transpose().array();
}

Dense sum_blocks(Size n, const Workers& workers, double work,
                 const std::function<Dense(Size, Size)>& part) {
  // Each block's part is as large as the sum, so there are no more than the threads can use.
  constexpr Size kMostParts = 16;
  const Blocks blocks(n, std::max(2 * kLeastProductRows, (n + kMostParts - 1) / kMostParts));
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

Dense sparse_gram(const Dense& matrix, const Vector& weights, const Workers& workers) {
  const Size k = matrix.cols();
  const auto part = [&](Size first, Size count) {
    Dense lower = Dense::Zero(k, k);
    Eigen::Array<Size, Eigen::Dynamic, 1> places(k);
    Vector values(k);
    for (Size i = first; i < first + count; ++i) {
      Size held = 0;
      for (Size c = 0; c < k; ++c) {
        places[held] = c;
        values[held] = matrix(i, c);
        held += static_cast<Size>(matrix(i, c) != 0);
      }
      for (Size a = 0; a < held; ++a) {
        double* const sums = lower.row(places[a]).data();
        const double weighted = weights[i] * values[a];
        for (Size b = 0; b <= a; ++b) sums[places[b]] += weighted * values[b];
      }
    }
    return lower;
  };
  const Dense lower = sum_blocks(matrix.rows(), workers, product_of(matrix.size(), k) / 4, part);
  return lower.selfadjointView<Eigen::Lower>();
}

bool is_mostly_zero(const Dense& matrix) {
  Size surplus = 0;
  for (Size i = 0; i < matrix.rows(); i += 1 + matrix.rows() / 100) {
    surplus += matrix.cols() - 3 * (matrix.row(i).array() != 0).count();
  }
  return surplus > 0;
}

Dense cross_sparse(const Dense& a, const Dense& b, const Workers& workers) {
  // So many of a's rows and columns stay in the nearest cache for all of b's columns.
  constexpr Size kRows = 96;
  constexpr Size kStretch = 32;
  const Kernels& kernels = available_kernels().front();
  const auto part = [&](Size first_row, Size n_rows) {
    Dense sums = Dense::Zero(b.cols(), a.cols());
    Matrix table(kRows, kStretch);
    Eigen::Matrix<double, 1, kStretch> sum;
    Eigen::Array<int, kRows, Eigen::Dynamic> places(kRows, b.cols());
    Eigen::Array<double, kRows, Eigen::Dynamic> values(kRows, b.cols());
    Eigen::ArrayXi held(b.cols());
    for (Size top = first_row; top < first_row + n_rows; top += kRows) {
      const Size height = std::min(kRows, first_row + n_rows - top);
      held.setZero();
      for (int i = 0; i < height; ++i) {
        for (Size c = 0; c < b.cols(); ++c) {
          places(held[c], c) = i;
          values(held[c], c) = b(top + i, c);
          held[c] += static_cast<int>(b(top + i, c) != 0);
        }
      }
      for (Size from = 0; from < a.cols(); from += kStretch) {
        const Size width = std::min(kStretch, a.cols() - from);
        for (Size i = 0; i < height; ++i) {
          std::copy_n(&a(top + i, from), width, table.row(static_cast<std::size_t>(i)));
        }
        for (Size c = 0; c < b.cols(); ++c) {
          if (held[c] == 0) continue;
          kernels.weigh_rows(
              table, {&places(0, c), &values(0, c), static_cast<std::size_t>(held[c])}, sum.data());
          sums.row(c).segment(from, width) += sum.head(width);
        }
      }
    }
    return sums;
  };
  return sum_blocks(a.rows(), workers, product_of(a.size(), b.cols()) / 2, part).transpose();
}

}  // namespace bayesbiclust
