// Average linkage (Sokal and Michener 1958) of points whose similarity is their inner product. The
// mean similarity of two clusters is then that of their means, so no table of pairs is needed.
#pragma once

#include <vector>

#include "core/dense.h"

namespace bayesbiclust::modules {

// The points are the nodes 0 to n - 1, and join number i makes the node n + i.
struct Join {
  Size first;
  Size second;
  double similarity;
};

// All joins, each after those that made its two nodes.
std::vector<Join> average_linkage(const Dense& points, Monitor& monitor);

}  // namespace bayesbiclust::modules
