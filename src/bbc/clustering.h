// The samples' labels C, with what it takes to score them. Their prior is that of equation 1, or
// has the clusters' shares drawn from a symmetric Dirichlet distribution and summed out.
//
// The sampler, the search for starts and the evidence know a model through this class alone. It
// has a Part for each family, and A is the auxiliary variables of them all.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "bbc/model.h"
#include "bbc/part.h"

namespace bayesbiclust::bbc {

class Clustering {
 public:
  using Auxiliary = std::vector<std::vector<double>>;

  // The priors are those for `n_clusters`, and there are labels for `capacity` clusters. All
  // samples start unplaced. `model` and `monitor` must outlive this object.
  Clustering(const Model& model, const Weights& weights, std::size_t n_clusters,
             std::size_t capacity, Monitor& monitor);
  Clustering(const Clustering&) = delete;  // the parts refer to the partition
  Clustering& operator=(const Clustering&) = delete;

  const Partition& partition() const { return partition_; }
  Monitor& monitor() const { return monitor_; }

  // Changes labels. kNoLabel takes a sample out of the data.
  void place(std::size_t sample, std::size_t label);
  void assign(const Labels& labels);
  void swap_labels(std::size_t a, std::size_t b);

  const Weights& weights() const { return weights_; }
  void set_weights(const Weights& weights);
  // Moves the weights to a maximum of P(Y | C), unless the model fixes them.
  void learn_weights();

  // Brings the tables behind log_weights() up to date with the labels.
  void sync() {
    for (const auto& part : parts_) part->sync();
  }

  // From the one call to the other, log_weights() are also given a draw of the clusters'
  // parameters, so that a move changes no table. Only labels may be drawn in between.
  void draw_parameters(Random& random) {
    for (const auto& part : parts_) part->draw_parameters(random);
  }
  void forget_parameters() {
    for (const auto& part : parts_) part->forget_parameters();
  }
  // Whether that saves much time and costs little mixing. It does not depend on the labels.
  bool gains_by_drawing() const;

  // log P(C_i = k, Y_i | A, the other samples) for each label k, up to a constant, as of the last
  // sync(). The result is valid until the next call.
  const std::vector<double>& log_weights(std::size_t sample);

  // Writes the same as probabilities.
  void probabilities(std::size_t sample, double* out);

  // log P(Y, C | A), up to a term in A alone.
  double log_conditional();

  // log P(Y, C), with everything else summed out. It depends on C alone, also where it is
  // estimated.
  LogEstimate log_joint(Effort effort);

  // A step that leaves P(A | Y, C) invariant, for the samples that are placed.
  void redraw(Random& random, Effort effort);

  // Enough such steps for A to follow labels that were set anew.
  void settle(Random& random) {
    for (std::size_t step = 0; step < 3; ++step) redraw(random, Effort::kThorough);
  }

  // Whether log_joint() is exact for any labels, and draw_afresh() may be called.
  bool can_collapse() const;
  // Draws from P(A | Y, C), whatever A was.
  void draw_afresh(Random& random);

  Auxiliary auxiliary() const;
  void restore(const Auxiliary& auxiliary);

  // A cheap value to follow the labels by: log P(Y, C), for BBC2 given the background.
  double log_trace();

  // Zeros to add up selection probabilities in: clusters x features, or one row for all clusters.
  Matrix new_selection_totals() const;
  // Adds P(S = 1 | Y, C, the background) just after redraw(), with cluster k in row names[k].
  void add_selection(const Labels& names, Matrix& totals);

  Costs costs() const;

 private:
  // log P(C).
  double log_prior() const;
  // The samples that are placed, and not in the null cluster.
  std::size_t n_clustered() const;

  const Model& model_;
  Weights weights_;
  std::size_t n_clusters_;
  Partition partition_;
  Monitor& monitor_;
  std::vector<std::unique_ptr<Part>> parts_;
  std::vector<double> log_label_prior_;
  std::vector<double> log_weights_;
  std::vector<double> work_;
};

}  // namespace bayesbiclust::bbc
