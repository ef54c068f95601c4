// One chain for one K, from its start to its summaries and its estimate of the evidence.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "bbc/model.h"
#include "bbc/start_search.h"
#include "core/log_mean.h"
#include "core/matrix.h"
#include "core/monitor.h"
#include "core/partition.h"
#include "core/random.h"

namespace bayesbiclust::bbc {

struct ChainOptions {
  std::size_t sweeps;
  std::size_t burn_in;  // less than sweeps
  std::size_t thin;
  bool frequency_estimator;  // the paper's ordinate: the share of draws at the mode
  Effort evidence;           // a quick estimate serves to tell whether K can be the best
  bool is_pilot;             // a short chain, which serves only for that and for its labels
};

struct Evidence {
  LogEstimate estimate;  // of log P(Y | K)
  bool reliable = true;
  bool is_rough = false;  // a thorough estimate would be more precise
};

struct ChainResult {
  Labels map;
  double map_log_joint = 0;
  Evidence evidence;
  // These four share their names for the clusters. The MAP need not.
  Labels reference;                 // the draw that the evidence is estimated from
  Matrix sample_probabilities;      // samples x labels
  Matrix feature_probabilities;     // clusters x features, or one row for all clusters
  std::vector<std::uint8_t> draws;  // draws x samples, by row
  std::vector<double> log_trace;    // every sweep's, burn-in included
};

// Advances `monitor` by one step a sweep.
ChainResult run_chain(const Model& model, const Start& start, const ChainOptions& options,
                      Random& random, Monitor& monitor);

// The thorough estimate for a chain of so many `sweeps` that has run, from its `reference` and its
// samples' `probabilities`.
Evidence refine_evidence(const Model& model, const Start& reference, const Matrix& probabilities,
                         std::size_t sweeps, Random& random, Monitor& monitor);

}  // namespace bayesbiclust::bbc
