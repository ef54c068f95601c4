// The regressors of one side's lassos: the other side's factors, then the layers or a constant.
#pragma once

#include <vector>

#include "gbc/cells.h"
#include "gbc/model.h"

namespace bayesbiclust::gbc {

struct Design {
  Design(const Problem& problem, Axis axis, const State& state, const Workers& workers);

  Axis axis;
  Dense columns;
  Vector ridges;
  Dense weighted;  // the Gaussian cells' rows of `columns`, for a sample times their precisions
  Dense gaussian_gram;
};

// The arithmetic of a design's columns with one item's cells. If they are mostly zero, as loadings
// are, only the other entries are kept.
class Regressors {
 public:
  Regressors(const Dense& columns, const Workers& workers);

  bool is_sparse() const { return !stored_.empty(); }

  // Each one's product with `values`.
  Vector dots(const Array& values) const;

  // Adds the first of them to `sum`, as many as there are `multiples`, times those.
  void add(const Eigen::Ref<const Vector>& multiples, Array& sum) const;

  // Of the weighted Gram matrix of the cells from `first` on. The whole needs dense regressors.
  Vector gram_row(Size row, const Array& weights, Size first) const;
  Dense gram(const Array& weights, Size first) const {
    return weighted_gram(rows_, weights, first);
  }

 private:
  struct Stored {
    std::vector<int> places;
    std::vector<double> values;
  };

  Dense rows_;                  // if dense
  std::vector<Stored> stored_;  // if sparse, with the padded columns
  Matrix table_;
};

// An item's weighted Gram matrix. A lasso reads only the rows of values that are or become
// non-zero, so if those are few, each row is worked out when it is first read.
class ItemGram {
 public:
  // `values` are those that the lasso starts from.
  ItemGram(const Design& design, const Regressors& regressors, const Cells& cells, Array weights,
           const Vector& values);

  auto row(Size at) {
    if (is_pending_[at]) entries_.row(at) += regressors_.gram_row(at, weights_, first_).transpose();
    is_pending_[at] = false;
    return entries_.row(at);
  }

  double operator()(Size at, Size column) { return row(at)[column]; }

 private:
  const Regressors& regressors_;
  Array weights_;
  Size first_;  // of the cells that the design's Gaussian part leaves
  Dense entries_;
  Eigen::Array<bool, Eigen::Dynamic, 1> is_pending_;
};

}  // namespace bayesbiclust::gbc
