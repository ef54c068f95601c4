// The linear assignment problem, by shortest augmenting paths (Jonker and Volgenant 1987).
#pragma once

#include <cstddef>
#include <vector>

#include "core/matrix.h"

namespace bayesbiclust {

// A distinct column for each row, with the largest sum of `gains`. These must be finite, with no
// more rows than columns. Takes O(rows^2 columns).
std::vector<std::size_t> best_assignment(const Matrix& gains);

}  // namespace bayesbiclust
