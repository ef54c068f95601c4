#include "patterns/values.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace bayesbiclust::patterns {
namespace {

constexpr double kEndless = std::numeric_limits<double>::infinity();

// The highest and the lowest of some values.
class Ends {
 public:
  void add(double value) {
    if (value > highest_) n_highest_ = 0;
    if (value < lowest_) n_lowest_ = 0;
    if (value >= highest_) {
      highest_ = value;
      ++n_highest_;
    }
    if (value <= lowest_) {
      lowest_ = value;
      ++n_lowest_;
    }
  }

  bool is_tied_at(double value) const {
    return (value == highest_ && n_highest_ > 1) || (value == lowest_ && n_lowest_ > 1);
  }

 private:
  double highest_ = -kEndless;
  double lowest_ = kEndless;
  Size n_highest_ = 0;
  Size n_lowest_ = 0;
};

}  // namespace

void hide_limits(Eigen::Ref<Eigen::MatrixXd> cells) {
  std::vector<Ends> of_rows(static_cast<std::size_t>(cells.rows()));
  std::vector<Ends> of_columns(static_cast<std::size_t>(cells.cols()));
  const auto each_cell = [&](const auto& visit) {
    Size j = 0;
    for (Ends& column : of_columns) {
      double* cell = cells.col(j++).data();
      for (Ends& row : of_rows) visit(*cell++, row, column);
    }
  };
  each_cell([](double cell, Ends& row, Ends& column) {
    row.add(cell);
    column.add(cell);
  });
  each_cell([](double& cell, const Ends& row, const Ends& column) {
    if (row.is_tied_at(cell) || column.is_tied_at(cell)) cell = std::nan("");
  });
}

Description describe(const Eigen::Ref<const Vector>& cells) {
  constexpr double kNormalQuartiles = 1.349;  // their distance, in standard deviations
  Vector values(cells.size());
  const Size n = std::copy_if(cells.data(), cells.data() + cells.size(), values.data(),
                              [](double cell) { return !std::isnan(cell); }) -
                 values.data();
  if (n == 0) return {0, 0, 0, 0, kEndless};
  values = sorted(values.head(n));
  const auto quartile = [&](double share) {
    const auto rank = static_cast<Size>(std::nearbyint(share * static_cast<double>(n + 1)));
    return values[std::clamp<Size>(rank, 1, n) - 1];
  };
  Description found{n, 1, quartile(0.5), (quartile(0.75) - quartile(0.25)) / kNormalQuartiles,
                    kEndless};
  for (Size i = 1; i < n; ++i) {
    if (values[i] == values[i - 1]) continue;
    ++found.n_distinct;
    found.step = std::min(found.step, values[i] - values[i - 1]);
  }
  return found;
}

}  // namespace bayesbiclust::patterns
