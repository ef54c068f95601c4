// The cut of some values into two normal groups with one variance.
#pragma once

#include "core/dense.h"
#include "core/ranking.h"

namespace bayesbiclust {

struct Cut {
  Size below;   // the number of values below it
  double gain;  // in log-likelihood for each value, over one group, with the labels' cost
};

// For any `n` values with the mean 0. No group has fewer than `least_size` of them.
class CutSearch {
 public:
  CutSearch(Size n, Size least_size);

  // Of equally good cuts, the lowest.
  Cut best(Ranking& values) const;

 private:
  Size least_size_;
  // By the number of values below a cut: what turns their squared sum into the sum of squares
  // between the groups, and exp(2 entropy) of the labels.
  Vector weights_;
  Vector costs_;
};

inline Cut best_cut(const Vector& values, Size least_size) {
  Ranking ranking(values);
  return CutSearch(values.size(), least_size).best(ranking);
}

inline Vector sorted_about_mean(Vector values) {
  values.array() -= values.mean();
  return sorted(values);
}

}  // namespace bayesbiclust
