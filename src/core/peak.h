// A rough maximum of a smooth function that is costly to evaluate.
#pragma once

#include <algorithm>
#include <cmath>

namespace bayesbiclust {

// Walks uphill from `start` in steps of 1, then fits a parabola. `f` is called within the bounds.
template <typename Function>
double find_peak(const Function& f, double start, double low, double high) {
  if (high - low < 2) return f(low) > f(high) ? low : high;
  double at = std::clamp(start, low + 1, high - 1);
  double below = f(at - 1);
  double here = f(at);
  double above = f(at + 1);
  while (above > here && at + 2 <= high) {
    below = here;
    here = above;
    above = f(++at + 1);
  }
  while (below > here && at - 2 >= low) {
    above = here;
    here = below;
    below = f(--at - 1);
  }
  const double bend = below + above - 2 * here;
  if (bend >= 0) return below > above ? low : high;
  return std::clamp(at + (below - above) / (2 * bend), low, high);
}

}  // namespace bayesbiclust
