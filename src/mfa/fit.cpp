#include "mfa/fit.h"

#include <cmath>

#include "mfa/mixture.h"

namespace bayesbiclust::mfa {

namespace {

// Iterations before the samples may leave their start, so that poor groups cannot scatter them.
constexpr int kSettling = 3;
// Features that have come to rest are offered a move this seldom, and before the end.
constexpr std::size_t kMoveEvery = 10;

// Aitken's estimate of the limit, from the three values that end `back` from the last.
double aitken_limit(const std::vector<double>& trace, std::size_t back) {
  const std::size_t last = trace.size() - 1 - back;
  const double step = trace[last] - trace[last - 1];
  const double before = trace[last - 1] - trace[last - 2];
  return step > 0 && step < before ? trace[last - 1] + step / (1 - step / before) : trace[last];
}

// The paper's rule, that the estimate has settled, and that the last step was as small.
bool has_settled(const std::vector<double>& trace, double tolerance) {
  return trace.size() >= 4 && trace.back() - trace[trace.size() - 2] < tolerance &&
         std::abs(aitken_limit(trace, 0) - aitken_limit(trace, 1)) < tolerance;
}

Fit climb(Mixture& mixture, const Stopping& stopping) {
  Fit result;
  bool has_moved = true;
  mixture.expect();
  while (!result.converged && result.trace.size() < stopping.max_iterations) {
    const bool is_final = has_settled(result.trace, stopping.tolerance);
    has_moved = mixture.maximise(has_moved || is_final || result.trace.size() % kMoveEvery == 0);
    result.trace.push_back(mixture.expect());
    result.converged = is_final && !has_moved;
  }
  if (!std::isfinite(result.trace.back())) throw Degenerate();
  result.log_sureness = mixture.probabilities().colwise().maxCoeff().log().sum();
  result.components = mixture.parameters();
  return result;
}

}  // namespace

Fit fit(const Data& data, const Constraints& constraints, const Start& start,
        const Stopping& stopping, Random& random, Monitor& monitor) {
  try {
    Mixture mixture(data, constraints, start_parameters(data, constraints, start, random, monitor),
                    monitor);
    for (int iteration = 0; iteration < kSettling; ++iteration) {
      mixture.assume(start.probabilities);
      mixture.maximise(iteration > 0);
    }
    return climb(mixture, stopping);
  } catch (const Degenerate&) {
    return {};
  }
}

}  // namespace bayesbiclust::mfa
