// The best labeling met so far, by P(Y, C) (equation 8).
#pragma once

#include "bbc/clustering.h"
#include "core/log_math.h"

namespace bayesbiclust::bbc {

class BestLabels {
 public:
  explicit BestLabels(Clustering& clustering) : clustering_(clustering) {}

  // Keeps the clustering's present labels if they are better, and says so.
  bool offer() {
    constexpr double kRounding = 1e-6;
    const double score = clustering_.log_joint(Effort::kQuick).value;
    if (score <= score_ + kRounding) return false;
    score_ = score;
    labels_ = clustering_.partition().labels();
    return true;
  }

  bool offer(const Labels& labels) {
    clustering_.assign(labels);
    return offer();
  }

  // Puts the clustering back at the best labels.
  void restore() { clustering_.assign(labels_); }

  const Labels& labels() const { return labels_; }
  double score() const { return score_; }

 private:
  Clustering& clustering_;
  Labels labels_;
  double score_ = kLogZero;
};

}  // namespace bayesbiclust::bbc
