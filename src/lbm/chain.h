// One chain of the collapsed sampler.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "lbm/moves.h"

namespace bayesbiclust::lbm {

struct ChainOptions {
  std::size_t sweeps;
  std::size_t burn_in;
  std::size_t thin;
  std::size_t most_draws;
  MoveSet moves;
};

struct ChainResult {
  // After every sweep. The arrays are by axis.
  std::vector<double> log_posterior;
  std::array<std::vector<std::uint8_t>, 2> numbers;
  std::array<std::vector<std::uint8_t>, 2> occupied;
  // The labels, from 1, of evenly spaced kept sweeps and of the first with each (K, G).
  std::vector<std::size_t> drawn_sweeps;
  std::array<std::vector<std::uint8_t>, 2> draws;
  std::array<Acceptance, 2> acceptance;  // after the burn-in
  // The best state that was visited, taken on to the nearest mode.
  State map;
  double map_log_posterior = 0;
};

ChainResult run_chain(const Model& model, const State& start, const ChainOptions& options,
                      Random& random, Monitor& monitor);

}  // namespace bayesbiclust::lbm
