// Many lists of indices in one block of memory: the pattern of a compressed sparse matrix.
#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

namespace bayesbiclust {

using Index = std::uint32_t;

// A view of one list.
struct IndexSpan {
  const Index* data;
  std::size_t size;

  const Index* begin() const { return data; }
  const Index* end() const { return data + size; }
};

class IndexLists {
 public:
  // Replaces the contents. `entries(emit)` calls `emit(list, index)` for every entry. It runs
  // twice, to count and to fill, and each list keeps the order of its entries.
  template <typename Entries>
  void rebuild(std::size_t n_lists, const Entries& entries) {
    starts_.assign(n_lists + 2, 0);
    entries([&](std::size_t list, std::size_t /*index*/) { ++starts_[list + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    indices_.resize(starts_.back());
    entries([&](std::size_t list, std::size_t index) {
      indices_[starts_[list + 1]++] = static_cast<Index>(index);
    });
  }

  std::size_t n_entries() const { return indices_.size(); }

  IndexSpan operator[](std::size_t list) const {
    return {indices_.data() + starts_[list], starts_[list + 1] - starts_[list]};
  }

 private:
  std::vector<std::size_t> starts_;
  std::vector<Index> indices_;
};

}  // namespace bayesbiclust
