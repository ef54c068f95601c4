// How strongly each feature varies with any other.
#pragma once

#include "core/dense.h"

namespace bayesbiclust::space {

// For each row of `features`, the largest absolute inner product with another row.
Vector strongest_partners(const Dense& features, const Workers& workers);

}  // namespace bayesbiclust::space
