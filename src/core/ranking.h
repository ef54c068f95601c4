// Values in ascending order, of which only the stretches that are read get sorted.
#pragma once

#include <vector>

#include "core/dense.h"

namespace bayesbiclust {

class Ranking {
 public:
  // The values of one stretch of the range. All stretches are equally wide.
  struct Bucket {
    double sum = 0;
    int first = 0;  // rank
    int size = 0;
    int unread = -1;  // the last of its values, until they are sorted
  };

  // The `values` are finite, and must outlive this.
  explicit Ranking(const Vector& values);

  Size size() const { return values_.size(); }
  const Vector& values() const { return values_; }
  const std::vector<Bucket>& buckets() const { return buckets_; }
  double bucket_width() const { return width_; }

  // The values of a bucket, in order.
  const double* sorted(std::size_t bucket);

  // The value with so many before it.
  double operator[](Size rank);

 private:
  const Vector& values_;
  std::vector<Bucket> buckets_;
  double width_ = 0;
  Eigen::VectorXi earlier_;  // for each value, the one that came into its bucket before it
  Vector sorted_;
};

}  // namespace bayesbiclust
