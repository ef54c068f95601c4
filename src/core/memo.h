// Values by a small index, each computed when it is first asked for.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace bayesbiclust {

class Memo {
 public:
  explicit Memo(std::size_t n) : entries_(n) {}

  template <typename Compute>
  double operator()(std::size_t index, const Compute& compute) {
    Entry& entry = entries_[index];
    if (entry.age != age_) entry = {compute(), age_};
    return entry.value;
  }

  void clear() { ++age_; }

 private:
  struct Entry {
    double value = 0;
    std::uint64_t age = 0;
  };

  std::vector<Entry> entries_;
  std::uint64_t age_ = 1;
};

}  // namespace bayesbiclust
