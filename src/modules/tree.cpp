#include "modules/tree.h"

#include <algorithm>
#include <limits>
#include <numeric>

namespace bayesbiclust::modules {

// The chain of nearest neighbours. The live clusters fill the first rows, in single precision,
// since the time goes into reading them.
std::vector<Join> average_linkage(const Dense& points, Monitor& monitor) {
  const Size n = points.rows();
  Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> means =
      points.cast<float>();
  Eigen::VectorXf sizes = Eigen::VectorXf::Ones(n);
  Eigen::Matrix<Size, Eigen::Dynamic, 1> nodes(n);
  std::iota(nodes.data(), nodes.data() + n, 0);
  struct Link {
    Size row;
    float similarity;  // with the link before
  };
  constexpr float kLowest = std::numeric_limits<float>::lowest();
  std::vector<Link> chain;
  std::vector<Join> joins;
  for (Size live = n; live > 1;) {
    monitor.check();
    if (chain.empty()) chain.push_back({0, kLowest});
    const Link top = chain.back();
    Eigen::VectorXf similarities = means.topRows(live) * means.row(top.row).transpose();
    // Rounding could otherwise lead the chain back into itself.
    for (const Link& link : chain) similarities[link.row] = kLowest;
    Size nearest = 0;
    const float most = similarities.maxCoeff(&nearest);
    if (most > top.similarity) {
      chain.push_back({nearest, most});
      continue;
    }
    chain.pop_back();
    const Size kept = std::min(top.row, chain.back().row);
    const Size absorbed = std::max(top.row, chain.back().row);
    chain.pop_back();
    joins.push_back({nodes[kept], nodes[absorbed], top.similarity});
    sizes[kept] += sizes[absorbed];
    means.row(kept) += sizes[absorbed] / sizes[kept] * (means.row(absorbed) - means.row(kept));
    nodes[kept] = 2 * n - live;
    --live;
    means.row(absorbed) = means.row(live);
    sizes[absorbed] = sizes[live];
    nodes[absorbed] = nodes[live];
    for (Link& link : chain) {
      if (link.row == live) link.row = absorbed;
    }
  }
  return joins;
}

}  // namespace bayesbiclust::modules
