#include "core/linkage.h"

#include <algorithm>

namespace bayesbiclust {

std::vector<Size> prune_linked(const Eigen::Ref<const Dense>& variants, Size window, double most,
                               Monitor& monitor) {
  constexpr Size kBlock = 48;
  std::vector<Size> kept;
  for (Size first = 0; first < variants.rows(); first += kBlock) {
    monitor.check();
    const Size count = std::min(kBlock, variants.rows() - first);
    const Size start = std::max<Size>(first - window, 0);
    const Dense block = variants.middleRows(first, count).transpose();
    const Dense correlations = product(variants.middleRows(start, first + count - start), block);
    for (Size variant = first; variant < first + count; ++variant) {
      const auto near = std::lower_bound(kept.begin(), kept.end(), variant - window);
      const bool is_linked = std::any_of(near, kept.end(), [&](Size earlier) {
        const double r = correlations(earlier - start, variant - first);
        return r * r > most;
      });
      if (!is_linked) kept.push_back(variant);
    }
  }
  return kept;
}

}  // namespace bayesbiclust
