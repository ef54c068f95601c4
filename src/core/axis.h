// The two sides of a data matrix.
#pragma once

#include <cstddef>

namespace bayesbiclust {

enum Axis : std::size_t { kSamples, kFeatures };

constexpr Axis other(Axis axis) { return axis == kSamples ? kFeatures : kSamples; }

}  // namespace bayesbiclust
