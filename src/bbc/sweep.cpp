#include "bbc/sweep.h"

#include "bbc/split_merge.h"
#include "core/log_math.h"

namespace bayesbiclust::bbc {

void sweep(Clustering& clustering, const FreeSamples& free, Random& random, Matrix& probabilities) {
  clustering.monitor().check();
  SplitMerge(clustering, free, random).attempt();
  const std::size_t n_labels = probabilities.cols();
  std::size_t done = 0;
  for (const std::size_t sample : free.list()) {
    clustering.monitor().check_at(done++);
    clustering.sync();
    double* row = probabilities.row(sample);
    softmax<false>(clustering.log_weights(sample).data(), n_labels, row);
    clustering.place(sample, random.categorical(row, n_labels));
  }
  clustering.redraw(random, Effort::kQuick);
}

}  // namespace bayesbiclust::bbc
