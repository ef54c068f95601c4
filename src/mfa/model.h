// The mixture of factor analyzers of Tu and Subedi (2020). A component's covariance is B T B' + D,
// where B puts each feature in one group, and T and D are diagonal.
#pragma once

#include <cstddef>
#include <exception>
#include <vector>

#include "core/dense.h"

namespace bayesbiclust::mfa {

// A value for each sample, and such a row for each feature, group or component.
using Row = Eigen::Array<double, 1, Eigen::Dynamic>;
using Rows = Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

struct Data {
  Rows values;    // features x samples, with 0 for a missing cell
  Rows observed;  // 1 or 0 for each cell; empty if no cell is missing
  Vector floors;  // each feature's least noise variance
  double least_floor = 0;

  Size n_features() const { return values.rows(); }
  Size n_samples() const { return values.cols(); }
  bool is_complete() const { return observed.size() == 0; }
};

struct Constraints {
  bool shared_groups = false;
  bool shared_factors = false;
  bool unit_factors = false;
  bool shared_noise = false;
  bool isotropic = false;
  bool has_signs = false;
};

// A feature's row of B.
struct Place {
  Size group = 0;
  double sign = 1;
};
using Places = std::vector<Place>;

struct Parameters {
  double share = 0;
  Vector mean;
  Places places;
  Vector factor_variances;
  Vector noise;

  const Place& place(Size feature) const { return places[static_cast<std::size_t>(feature)]; }
  Place& place(Size feature) { return places[static_cast<std::size_t>(feature)]; }
  Size n_groups() const { return factor_variances.size(); }
};

// A run of components that have one value of some parameter.
struct Scope {
  std::size_t first;
  std::size_t end;

  bool holds(std::size_t component) const { return component >= first && component < end; }
};

inline std::vector<Scope> scopes(bool is_shared, std::size_t n_components) {
  if (is_shared) return {{0, n_components}};
  std::vector<Scope> each;
  for (std::size_t k = 0; k < n_components; ++k) each.push_back({k, k + 1});
  return each;
}

// Ends a start in which a component has lost its samples, or the likelihood is not a number.
struct Degenerate : std::exception {};

}  // namespace bayesbiclust::mfa
