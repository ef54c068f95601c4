// The memory of a Markov chain.
#pragma once

#include <vector>

namespace bayesbiclust {

struct Spread {
  double variance;
  // The sum of the autocovariances at all lags, by Geyer's (1992) initial positive sequence.
  double long_run;
};

// `deviations` from the chain's mean are in the chain's order.
Spread chain_spread(const std::vector<double>& deviations);

}  // namespace bayesbiclust
