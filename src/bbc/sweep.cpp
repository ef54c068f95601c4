#include "bbc/sweep.h"

#include "bbc/split_merge.h"

namespace bayesbiclust::bbc {

namespace {

// Drawn parameters hold a small cluster's members fast, so some sweeps always do without them.
constexpr double kSummedOutShare = 0.1;
// The labels move about as far in so many passes with them, as in one without.
constexpr std::size_t kDrawnPasses = 2;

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

void draw_labels(Clustering& clustering, const std::vector<std::size_t>& samples, Random& random,
                 Matrix& probabilities) {
  const std::size_t n_labels = probabilities.cols();
  std::size_t done = 0;
  for (const std::size_t sample : samples) {
    clustering.monitor().check_at(done++);
    clustering.sync();
    double* row = probabilities.row(sample);
    clustering.probabilities(sample, row);
    const std::size_t own = clustering.partition().label(sample);
    const std::size_t label = draw_label(row, n_labels, own, random);
    if (label != own) clustering.place(sample, label);
  }
}

void sweep(Clustering& clustering, const FreeSamples& free, const std::vector<std::size_t>& visited,
           Random& random, Matrix& probabilities) {
  clustering.monitor().check();
  SplitMerge(clustering, free, random).attempt();
  if (clustering.gains_by_drawing() && random.uniform() >= kSummedOutShare) {
    for (std::size_t pass = 0; pass < kDrawnPasses; ++pass) {
      clustering.draw_parameters(random);
      draw_labels(clustering, visited, random, probabilities);
      clustering.forget_parameters();
    }
  } else {
    draw_labels(clustering, visited, random, probabilities);
  }
  clustering.redraw(random, Effort::kQuick);
}

}  // namespace bayesbiclust::bbc
