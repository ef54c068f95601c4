// One chain of the collapsed Gibbs sampler of appendix E, for a given K.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/matrix.h"
#include "core/monitor.h"
#include "core/partition.h"
#include "core/random.h"
#include "modules/model.h"

namespace bayesbiclust::modules {

struct ChainOptions {
  std::size_t sweeps;
  std::size_t burn_in;
  std::size_t thin;
};

struct ChainResult {
  Labels map;  // the best labels visited, climbed to a mode
  double log_joint = 0;
  Matrix probabilities;             // genes x labels, relabelled
  std::vector<std::uint8_t> draws;  // by draw, under the same names, from 1; 0 is the null cluster
  std::vector<double> trace;        // the log joint, by sweep
};

ChainResult run_chain(const Model& model, std::size_t k, const ChainOptions& options,
                      Random& random, Monitor& monitor);

}  // namespace bayesbiclust::modules
