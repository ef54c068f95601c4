#include "core/ranking.h"

#include <algorithm>

namespace bayesbiclust {

namespace {

// More buckets would each be quicker to sort, but every one costs a little even if it is not read.
constexpr Size kValuesPerBucket = 6;

}  // namespace

Ranking::Ranking(const Vector& values)
    : values_(values),
      buckets_(static_cast<std::size_t>(values.size() / kValuesPerBucket + 1)),
      earlier_(values.size()),
      sorted_(values.size()) {
  if (values.size() == 0) return;
  const double lowest = values.minCoeff();
  width_ = (values.maxCoeff() - lowest) / static_cast<double>(buckets_.size());
  const double per_unit = 1 / width_;
  const auto last = static_cast<double>(buckets_.size() - 1);
  const auto n = static_cast<int>(values.size());
  for (int i = 0; i < n; ++i) {
    const double value = values[i];
    const double place = (value - lowest) * per_unit;  // no number, if all values are the same
    Bucket& bucket = *(buckets_.begin() + static_cast<int>(place < last ? place : last));
    bucket.sum += value;
    ++bucket.size;
    earlier_[i] = bucket.unread;
    bucket.unread = i;
  }
  int rank = 0;
  for (Bucket& bucket : buckets_) {
    bucket.first = rank;
    rank += bucket.size;
  }
}

const double* Ranking::sorted(std::size_t bucket) {
  Bucket& own = buckets_[bucket];
  double* const first = sorted_.data() + own.first;
  if (own.unread < 0) return first;
  for (double* next = first; own.unread >= 0; own.unread = earlier_[own.unread])
    *next++ = values_[own.unread];
  std::sort(first, first + own.size);
  return first;
}

double Ranking::operator[](Size rank) {
  std::size_t bucket = 0;
  for (std::size_t length = buckets_.size(); length > 1; length -= length / 2)
    bucket += buckets_[bucket + length / 2].first <= rank ? length / 2 : 0;
  return sorted(bucket)[rank - buckets_[bucket].first];
}

}  // namespace bayesbiclust
