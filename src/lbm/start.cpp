#include "lbm/start.h"

#include <algorithm>

#include "lbm/climb.h"
#include "lbm/spectral.h"
#include "lbm/vem.h"

namespace bayesbiclust::lbm {

State find_start(const Model& model, Random& random, Monitor& monitor) {
  constexpr VemOptions kRough{10, 1e-6};
  constexpr std::size_t kMostRounds = 20;
  State best;
  for (const Axis axis : {kSamples, kFeatures}) {
    best[axis] = {model.priors[axis].at_least(1), Labels(model.cells.size(axis))};
  }
  Board board(model, best, monitor);
  double highest = board.log_posterior();
  // Runs BEM2 and the greedy steps, and returns whether that made a new best.
  const auto improve = [&](const State& state, bool may_split) {
    board.reset(run_vem(model, state, kRough, monitor).state);
    for (const Axis axis : {kSamples, kFeatures}) {
      Side& side = board.face(axis);
      reshape(side, 1, may_split ? side.prior().most() : side.n_occupied(), random);
    }
    if (board.log_posterior() <= highest + 1e-6) return false;
    highest = board.log_posterior();
    best = board.state();
    return true;
  };

  Embedding embedding = embed(model, 14, random, monitor);
  const std::array<std::size_t, 2> most{model.priors[0].most(), model.priors[1].most()};
  for (std::size_t number = 2; number / 2 < std::max(most[0], most[1]); number *= 2) {
    // Cuts beyond 16 are costly, and are tried only while most of the last one's clusters stay.
    if (number > 16) {
      if (std::min(best[0].number, best[1].number) * 3 < number) break;
      embedding = embed(model, number - 2, random, monitor);
    }
    improve(cut(embedding, {std::min(number, most[0]), std::min(number, most[1])}, random, monitor),
            false);
  }
  for (std::size_t round = 0; round < kMostRounds; ++round) {
    if (!improve(State(best), true) && !improve(carve(model, best, random, monitor), false)) break;
  }
  return best;
}

}  // namespace bayesbiclust::lbm
