// Data with one mode that are otherwise like a node's samples.
#pragma once

#include <utility>
#include <vector>

#include "core/dense.h"
#include "core/random.h"

namespace bayesbiclust::space {

// A distribution with one mode, of any location and scale.
class Shape {
 public:
  // The beta, gamma or normal distribution with about the skew and kurtosis of `values`, but no
  // flatter than a uniform one. `doubt` is the number of standard errors by which the skew is
  // shrunk, since in few samples a small group looks like a skew.
  static Shape like(const Vector& values, double doubt);

  // The values themselves, for a feature with a few levels.
  static Shape resampling(Vector values);

  double draw(Random& random) const;

 private:
  double first_ = 0;   // a gamma's shape, or 0 for a normal
  double second_ = 0;  // with this, the two are a beta's shapes
  double sign_ = 1;
  Vector values_;
};

// Draws independent variables, mixes them linearly, and gives the result exactly the variances of
// the node's components, without any correlation. With normal variables that is a rotation test
// (Langsrud 2005), which is exact at any number of samples.
class OneMode {
 public:
  // `mixing` is variables x components, or empty if the variables are the components.
  OneMode(std::vector<Shape> shapes, Dense mixing)
      : shapes_(std::move(shapes)), mixing_(std::move(mixing)) {}

  Size n_variables() const { return static_cast<Size>(shapes_.size()); }

  // n x components, with means of 0 and variances of 1.
  Dense draw(Size n, Random& random) const;

 private:
  std::vector<Shape> shapes_;
  Dense mixing_;
};

}  // namespace bayesbiclust::space
