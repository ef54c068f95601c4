// A function of each of a few items, on several threads.
#pragma once

#include <cstddef>
#include <mutex>
#include <vector>

#include "core/dense.h"

namespace bayesbiclust::space {

// of(0), ..., of(n - 1). `work` is as in Blocks::run().
template <typename Of>
auto map_items(Size n, const Workers& workers, double work, const Of& of) {
  std::vector<decltype(of(n))> results(static_cast<std::size_t>(n));
  Blocks(n, 1).run(workers, work, [&](Size /*block*/, Size first, Size count) {
    for (Size at = first; at < first + count; ++at) results[static_cast<std::size_t>(at)] = of(at);
  });
  return results;
}

// score(0, draw(0)), ..., score(n - 1, draw(n - 1)). The draws are made one at a time and in order,
// so they may share a random stream.
template <typename Draw, typename Score>
std::vector<double> score_draws(Size n, const Workers& workers, double work, const Draw& draw,
                                const Score& score) {
  std::vector<double> scores(static_cast<std::size_t>(n));
  std::mutex turn;
  Size next = 0;
  Blocks(n, 1).run(workers, work, [&](Size /*block*/, Size /*first*/, Size count) {
    for (Size done = 0; done < count; ++done) {
      std::unique_lock<std::mutex> lock(turn);
      const Size at = next++;
      const Dense drawn = draw(at);
      lock.unlock();
      scores[static_cast<std::size_t>(at)] = score(at, drawn);
    }
  });
  return scores;
}

}  // namespace bayesbiclust::space
