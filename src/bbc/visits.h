// Which samples' labels a sweep draws. A sample whose label is beyond doubt rests for most sweeps.
// Once the burn-in has fixed who rests, every sweep leaves the posterior invariant.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <vector>

#include "core/matrix.h"
#include "core/partition.h"

namespace bayesbiclust::bbc {

class Visits {
 public:
  explicit Visits(std::size_t n_samples) : all_(n_samples) {
    std::iota(all_.begin(), all_.end(), 0);
    in_doubt_ = all_;
  }

  const std::vector<std::size_t>& in_sweep(std::size_t sweep) const {
    return visits_all(sweep) ? all_ : in_doubt_;
  }

  // After a sweep: a sample that rested counts wholly for its label, which a move of whole clusters
  // may have changed.
  void fill_in(std::size_t sweep, const Partition& partition, Matrix& probabilities) const {
    if (visits_all(sweep)) return;
    for (const std::size_t sample : resting_) {
      std::fill_n(probabilities.row(sample), probabilities.cols(), 0.0);
      probabilities(sample, partition.label(sample)) = 1;
    }
  }

  // After a sweep of the burn-in.
  void learn(std::size_t sweep, const Partition& partition, const Matrix& probabilities) {
    if (!visits_all(sweep)) return;
    in_doubt_.clear();
    resting_.clear();
    for (const std::size_t sample : all_) {
      double doubt = 0;
      for (std::size_t k = 0; k < probabilities.cols(); ++k) {
        if (k != partition.label(sample)) doubt += probabilities(sample, k);
      }
      (doubt < kLeastDoubt ? resting_ : in_doubt_).push_back(sample);
    }
  }

 private:
  // The odds may rise a billionfold from one draw to another, and a move is still not expected.
  static constexpr double kLeastDoubt = 1e-20;
  static constexpr std::size_t kPeriod = 10;

  static bool visits_all(std::size_t sweep) { return sweep % kPeriod == 0; }

  std::vector<std::size_t> all_;
  std::vector<std::size_t> in_doubt_;
  std::vector<std::size_t> resting_;
};

}  // namespace bayesbiclust::bbc
