#include "core/assignment.h"

#include <algorithm>
#include <limits>

namespace bayesbiclust {
namespace {

constexpr std::size_t kFree = std::numeric_limits<std::size_t>::max();
constexpr double kFar = std::numeric_limits<double>::infinity();

// Keeps a best matching of the rows added so far, and prices that prove it the best.
class Matcher {
 public:
  explicit Matcher(const Matrix& gains)
      : gains_(gains),
        root_(gains.cols()),
        row_of_(root_ + 1, kFree),
        previous_(root_ + 1),
        row_price_(gains.rows()),
        column_price_(root_ + 1) {}

  void add(std::size_t row) {
    row_of_[root_] = row;
    slack_.assign(root_ + 1, kFar);
    reached_.assign(root_ + 1, false);
    std::size_t column = root_;
    while (row_of_[column] != kFree) column = extend(column);
    for (; column != root_; column = previous_[column]) {
      row_of_[column] = row_of_[previous_[column]];
    }
  }

  std::vector<std::size_t> columns() const {
    std::vector<std::size_t> result(gains_.rows());
    for (std::size_t column = 0; column < root_; ++column) {
      if (row_of_[column] != kFree) result[row_of_[column]] = column;
    }
    return result;
  }

 private:
  // One step of Dijkstra's search from `from`. Returns the nearest column not yet reached.
  std::size_t extend(std::size_t from) {
    reached_[from] = true;
    const std::size_t row = row_of_[from];
    std::size_t nearest = root_;
    for (std::size_t column = 0; column < root_; ++column) {
      if (reached_[column]) continue;
      const double cost = -gains_(row, column) - row_price_[row] - column_price_[column];
      if (cost < slack_[column]) {
        slack_[column] = cost;
        previous_[column] = from;
      }
      if (slack_[column] < slack_[nearest]) nearest = column;
    }
    const double step = slack_[nearest];
    for (std::size_t column = 0; column <= root_; ++column) {
      if (reached_[column]) {
        row_price_[row_of_[column]] += step;
        column_price_[column] -= step;
      } else {
        slack_[column] -= step;
      }
    }
    return nearest;
  }

  const Matrix& gains_;
  std::size_t root_;  // an extra column that holds the row being added
  std::vector<std::size_t> row_of_;
  std::vector<std::size_t> previous_;
  std::vector<double> row_price_;
  std::vector<double> column_price_;
  std::vector<double> slack_;
  std::vector<bool> reached_;
};

}  // namespace

std::vector<std::size_t> best_assignment(const Matrix& gains) {
  Matcher matcher(gains);
  for (std::size_t row = 0; row < gains.rows(); ++row) matcher.add(row);
  return matcher.columns();
}

}  // namespace bayesbiclust
