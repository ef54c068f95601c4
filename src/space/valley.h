// How low the density falls between two groups.
#pragma once

#include <array>

#include "core/dense.h"

namespace bayesbiclust::space {

// Some of a group's samples, which stand for all.
struct GroupSample {
  Dense points;  // components x samples
  double size;   // of the whole group
};

// The least density between the groups along their discriminant, over the lower of their peaks.
// Each sample is placed by the discriminant of the others, or the fit itself would open a valley.
// `blur` and `width` are as in mixture.h.
double valley_between(const std::array<GroupSample, 2>& groups, const Dense& blur, double width,
                      Monitor& monitor);

}  // namespace bayesbiclust::space
