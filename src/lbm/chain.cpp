#include "lbm/chain.h"

#include "lbm/climb.h"

namespace bayesbiclust::lbm {
namespace {

// Counting afresh this often ends the drift of sums, and closes the gaps between columns.
constexpr std::size_t kRecountInterval = 500;

void keep_draw(const Board& board, std::size_t sweep, ChainResult& result) {
  result.drawn_sweeps.push_back(sweep + 1);
  for (const Axis axis : {kSamples, kFeatures}) {
    for (const std::size_t label : board.side(axis).clusters().labels) {
      result.draws[axis].push_back(static_cast<std::uint8_t>(label + 1));
    }
  }
}

}  // namespace

ChainResult run_chain(const Model& model, const State& start, const ChainOptions& options,
                      Random& random, Monitor& monitor) {
  Board board(model, start, monitor);
  ChainResult result;
  result.map = start;
  result.map_log_posterior = board.log_posterior();
  const std::size_t n_kept = (options.sweeps - options.burn_in + options.thin - 1) / options.thin;
  const std::size_t spacing = (n_kept + options.most_draws - 1) / options.most_draws * options.thin;
  std::vector<bool> visited(kMostColumns * kMostColumns);
  std::array<Mover, 2> movers;

  for (std::size_t sweep = 0; sweep < options.sweeps; ++sweep) {
    if (sweep % kRecountInterval == kRecountInterval - 1) board.reset(board.state());
    for (const Axis axis : {kSamples, kFeatures}) {
      if (sweep == options.burn_in) movers[axis].acceptance = {};
      Side& side = board.face(axis);
      movers[axis].sweep(side, options.moves, random);
      result.numbers[axis].push_back(static_cast<std::uint8_t>(side.number()));
      result.occupied[axis].push_back(static_cast<std::uint8_t>(side.n_occupied()));
    }
    result.log_posterior.push_back(board.log_posterior());
    if (result.log_posterior.back() > result.map_log_posterior) {
      result.map_log_posterior = result.log_posterior.back();
      result.map = board.state();
    }
    if (sweep >= options.burn_in && (sweep - options.burn_in) % options.thin == 0) {
      const std::size_t model_index =
          board.side(kSamples).number() * kMostColumns + board.side(kFeatures).number();
      if (!visited[model_index] || (sweep - options.burn_in) % spacing == 0) {
        keep_draw(board, sweep, result);
      }
      visited[model_index] = true;
    }
    monitor.advance();
    monitor.check_at(sweep);
  }

  for (const Axis axis : {kSamples, kFeatures}) result.acceptance[axis] = movers[axis].acceptance;
  board.reset(result.map);
  climb(board, random);
  result.map = board.state();
  result.map_log_posterior = board.log_posterior();
  return result;
}

}  // namespace bayesbiclust::lbm
