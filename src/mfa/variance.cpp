#include "mfa/variance.h"

#include <algorithm>
#include <cmath>

namespace bayesbiclust::mfa {

double log_likelihood(const Terms& terms, double variance) {
  double sum = 0;
  for (const Term& term : terms) {
    const double total = variance + term.offset;
    sum += term.count * std::log(total) + term.squares / total;
  }
  return -sum / 2;
}

Tuned improve_variance(const Terms& terms, double current, double floor) {
  constexpr int kHalvings = 4;
  double excess = 0;
  double count = 0;
  for (const Term& term : terms) {
    const double ratio = current / (current + term.offset);
    excess += ratio * ratio * (term.squares - term.count * term.offset);
    count += ratio * ratio * term.count;
  }
  double next = count > 0 ? std::max(excess / count, floor) : current;
  if (terms.size() == 1) return {next, log_likelihood(terms, next)};
  const double before = log_likelihood(terms, current);
  for (int attempt = 0; attempt < kHalvings && next != current; ++attempt) {
    const double after = log_likelihood(terms, next);
    if (after >= before) return {next, after};
    next = (next + current) / 2;
  }
  return {current, before};
}

}  // namespace bayesbiclust::mfa
