// The logarithm of the mean of a Markov chain's non-negative output, with its Monte Carlo error.
#pragma once

#include <vector>

namespace bayesbiclust {

// An estimate on the log scale.
struct LogEstimate {
  double value = 0;
  double variance = 0;
};

struct LogMean {
  LogEstimate estimate;
  // (sum w)^2 / sum w^2: near 1 when a single term carries the mean.
  double effective_terms = 0;
};

// `log_terms` are in the chain's order, and one at least is finite. The variance allows for
// autocorrelation by Geyer's (1992) initial positive sequence. It is infinite for a single term.
LogMean log_mean(const std::vector<double>& log_terms);

}  // namespace bayesbiclust
