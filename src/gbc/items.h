// The step of one sample or feature: a lasso, with the other side's factors as its regressors.
#pragma once

#include <optional>

#include "gbc/cells.h"
#include "gbc/design.h"

namespace bayesbiclust::gbc {

// The Laplace rates of an item's values.
struct ItemPrior {
  Vector rates;
  // Those of a feature's loadings, if they depend on nothing else, as without a graph. Else empty.
  Vector log_rates{};
  double centre = 0;  // nu_1

  // Minus the log prior, up to a constant.
  double cost(const Design& design, const Vector& values) const;

  // Takes a Newton step in each of the `log_rates`. Returns the largest.
  double follow(const Vector& values);
};

// An item whose cells are all Gaussian and observed enters its lasso only by their products with
// the regressors, and one product of matrices gives those for all such items.
class GaussianItems {
 public:
  GaussianItems(const Problem& problem, const Design& design, const Baseline& baseline,
                const Workers& workers);

  bool has_all() const;

  bool has(Size item) const {
    return targets_.size() > 0 && (design_.axis == kSamples || item < problem_.n_gaussian) &&
           problem_.data.missing(design_.axis, item).size == 0;
  }

  // Improves `values`. `precision` is a feature's, or 1 for a sample. Returns how much of the
  // cells' sum of squares they explain. `residuals` is room to work in.
  double improve(Size item, double precision, const ItemPrior& prior, double settled, bool hurries,
                 Vector& residuals, Vector& values) const;

 private:
  const Problem& problem_;
  const Design& design_;
  Dense targets_;
};

// The lassos of the other items, each from a quadratic around its present values.
class WeightedItems {
 public:
  struct Manner {
    bool tries_newton;
    bool hurries;
    bool is_exact;   // whether a log-likelihood must be more than a lower bound
    double settled;  // see solve_lasso()
  };

  WeightedItems(const Design& design, Manner manner, const Workers& workers);

  const Regressors& regressors() const { return regressors_; }

  // Improves `values`, whose natural parameters are `natural`, and perhaps the `prior`. Returns
  // their log-likelihood.
  double improve(const Array& natural, Cells& cells, ItemPrior& prior, Vector& values) const;

 private:
  struct Origin {
    const Array& natural;
    double log_likelihood;
    Vector gradient;
  };

  // The log-likelihood that a `step` gains, or nothing if that is under the prior's `added_cost`.
  std::optional<double> gain_of(const Vector& step, double added_cost, const Origin& origin,
                                ItemGram* newton_gram, Cells& cells) const;

  Vector hurried(ItemGram& gram, const Vector& from, Vector to, Vector residuals,
                 ItemPrior& prior) const;

  // No logit moves further than this.
  double furthest_move(const Vector& step) const { return reaches_.dot(step.cwiseAbs()); }

  const Design& design_;
  Regressors regressors_;
  Vector reaches_;  // the largest size in each of the design's columns
  Manner manner_;
};

}  // namespace bayesbiclust::gbc
