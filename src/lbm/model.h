// The collapsed latent block model of Wyse and Friel (2012): the data and all the priors.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <vector>

#include "core/log_gamma.h"
#include "core/partition.h"
#include "core/random.h"
#include "lbm/cells.h"
#include "lbm/family.h"

namespace bayesbiclust::lbm {

// The prior on one side's number of clusters K and on its labels, with the clusters' shares
// integrated out. K counts empty clusters too.
class LabelPrior {
 public:
  // `log_number[K - 1]` is the log prior of K: minus infinity for a K that is ruled out, but finite
  // for the last.
  LabelPrior(std::size_t n_items, double alpha, const std::vector<double>& log_number);

  double alpha() const { return alpha_; }
  std::size_t most() const { return number_terms_.size() - 1; }

  // The log prior of K and the labels is the first, plus the second for each cluster.
  double number_term(std::size_t k) const { return number_terms_[k]; }
  double size_term(std::size_t size) const { return size_terms_(static_cast<double>(size)); }

  // The nearest K that is allowed, from `k` upwards or downwards, or 0 if there is none.
  std::size_t at_least(std::size_t k) const;
  std::size_t at_most(std::size_t k) const;

  // K given a partition into `n_occupied` clusters.
  std::size_t draw_number(std::size_t n_occupied, Random& random) const;

 private:
  double alpha_;
  std::vector<double> number_terms_;
  CountTable size_terms_;
  Matrix number_given_occupied_;
};

struct Model {
  Cells cells;
  std::vector<double> block_prior;  // as for make_family()
  std::unique_ptr<Family> family;
  std::array<LabelPrior, 2> priors;
  const Kernels& kernels;
};

// One side's K, and its labels below K.
struct Clusters {
  std::size_t number;
  Labels labels;
};

// By axis.
using State = std::array<Clusters, 2>;

}  // namespace bayesbiclust::lbm
