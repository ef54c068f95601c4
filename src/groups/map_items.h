// A function of each of a few items, on several threads.
#pragma once

#include <cstddef>
#include <vector>

#include "core/dense.h"

namespace bayesbiclust::groups {

// of(0), ..., of(n - 1). `work` is as in Blocks::run().
template <typename Of>
auto map_items(Size n, const Workers& workers, double work, const Of& of) {
  std::vector<decltype(of(n))> results(static_cast<std::size_t>(n));
  Blocks(n, 1).run(workers, work, [&](Size /*block*/, Size first, Size count) {
    for (Size at = first; at < first + count; ++at) results[static_cast<std::size_t>(at)] = of(at);
  });
  return results;
}

}  // namespace bayesbiclust::groups
