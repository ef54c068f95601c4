#include "bbc/sweep.h"

#include "bbc/split_merge.h"

namespace bayesbiclust::bbc {

namespace {

// The sample's `own` label comes first. Most stay, so the processor can go on to the next sample
// before this one's probabilities are known.
std::size_t draw_label(const double* probabilities, std::size_t n_labels, std::size_t own,
                       Random& random) {
  double rest = random.uniform() - probabilities[own];
  for (std::size_t k = 0; rest >= 0 && k < n_labels; ++k) {
    if (k == own) continue;
    rest -= probabilities[k];
    if (rest < 0) return k;
  }
  return own;
}

}  // namespace

void sweep(Clustering& clustering, const FreeSamples& free, Random& random, Matrix& probabilities) {
  clustering.monitor().check();
  SplitMerge(clustering, free, random).attempt();
  const std::size_t n_labels = probabilities.cols();
  std::size_t done = 0;
  for (const std::size_t sample : free.list()) {
    clustering.monitor().check_at(done++);
    clustering.sync();
    double* row = probabilities.row(sample);
    clustering.probabilities(sample, row);
    const std::size_t own = clustering.partition().label(sample);
    const std::size_t label = draw_label(row, n_labels, own, random);
    if (label != own) clustering.place(sample, label);
  }
  clustering.redraw(random, Effort::kQuick);
}

}  // namespace bayesbiclust::bbc
