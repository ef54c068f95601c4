// The query genes' labels, with what makes a move cheap: by data set, the moments of each module's
// pairs, and of each gene's pairs with each module.
#pragma once

#include <cstddef>
#include <vector>

#include "core/monitor.h"
#include "core/partition.h"
#include "modules/model.h"

namespace bayesbiclust::modules {

class Clustering {
 public:
  // All genes start in the null cluster, whose label is `k`.
  Clustering(const Model& model, std::size_t k, Monitor& monitor);

  const Model& model() const { return model_; }
  const Partition& partition() const { return partition_; }

  // log P(data, labels | K), less the log-likelihood of the background for all pairs.
  double log_joint() const;
  // What the log joint would lose if the module's genes went to the null cluster.
  double worth(std::size_t module) const;
  double merge_gain(std::size_t a, std::size_t b) const;
  // For each label, the log joint with the gene there, less that with it in the null cluster.
  void weigh(std::size_t gene, double* log_weights);

  void move(std::size_t gene, std::size_t label);
  void move_all(const Labels& labels);

 private:
  struct Module {
    std::vector<Moments> within;  // by data set
    std::vector<Moments> links;   // genes x data sets
    double score = 0;
    // By gene, the score if it joined or left, or NaN if the module has changed since. A sharp
    // posterior moves few genes, so that most sweeps only look these up.
    std::vector<double> toggled;
  };

  double toggled_score(std::size_t gene, std::size_t module);
  void toggle(std::size_t gene, std::size_t module);
  double sign(std::size_t gene, std::size_t module) const {
    return partition_.label(gene) == module ? -1 : 1;
  }

  const Model& model_;
  Monitor& monitor_;
  std::size_t n_datasets_;
  double log_module_odds_;
  Partition partition_;
  std::vector<Module> modules_;
};

}  // namespace bayesbiclust::modules
