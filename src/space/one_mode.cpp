#include "space/one_mode.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/eigenpairs.h"

namespace bayesbiclust::space {

namespace {

// The skew of an exponential distribution. Beyond it, a gamma has no finite mode.
constexpr double kMostSkew = 2;
// Shapes this close to a gamma or to a normal are drawn as that.
constexpr double kClose = 0.05;

double inverse_length(const Eigen::Ref<const Eigen::RowVectorXd>& values) {
  const double length = values.norm();
  return length > 0 ? 1 / length : 0;
}

}  // namespace

// Pearson's types I and III, by their moments.
Shape Shape::like(const Vector& values, double doubt) {
  const Eigen::ArrayXd centred = values.array() - values.mean();
  const double variance = centred.square().mean();
  Shape shape;
  if (!(variance > 0)) return shape;
  const double observed = centred.cube().mean() / std::pow(variance, 1.5);
  const double error = std::sqrt(6 / static_cast<double>(values.size()));
  const double skew = std::clamp(std::abs(observed) - doubt * error, 0.0, kMostSkew);
  const double excess = centred.square().square().mean() / (variance * variance) - 3;
  shape.sign_ = observed < 0 ? -1 : 1;
  const double below_gamma = 1.5 * skew * skew - excess;
  if (below_gamma < kClose) {
    if (skew > kClose) shape.first_ = 4 / (skew * skew);
    return shape;
  }
  const double total = std::max(3 * (excess - skew * skew + 2) / below_gamma, 1e-3);
  const double lean =
      skew / std::sqrt(skew * skew + 16 * (total + 1) / ((total + 2) * (total + 2)));
  shape.first_ = std::max(total * (1 - lean) / 2, 1.0);
  shape.second_ = shape.first_ * (1 + lean) / (1 - lean);
  return shape;
}

Shape Shape::resampling(Vector values) {
  Shape shape;
  shape.values_ = std::move(values);
  return shape;
}

double Shape::draw(Random& random) const {
  if (values_.size() > 0)
    return values_[static_cast<Size>(random.below(static_cast<std::size_t>(values_.size())))];
  if (first_ == 0) return random.normal();
  const double value = random.gamma(first_);
  return sign_ * (second_ == 0 ? value : value / (value + random.gamma(second_)));
}

Dense OneMode::draw(Size n, Random& random) const {
  const auto size = static_cast<double>(n);
  Dense variables(n_variables(), n);
  Size c = 0;
  for (const Shape& shape : shapes_) {
    auto variable = variables.row(c++);
    std::generate_n(variable.data(), n, [&] { return shape.draw(random); });
    variable.array() -= variable.mean();
    variable *= inverse_length(variable);
  }
  if (mixing_.size() > 0) variables = cross(mixing_, variables);
  const auto length = static_cast<std::size_t>(n);
  for (c = 0; c < variables.rows(); ++c) {
    auto variable = variables.row(c);
    take_out({variables.data(), length, static_cast<std::size_t>(c), length}, variable.data());
    variable *= inverse_length(variable);
  }
  return variables.transpose() * std::sqrt(size);
}

}  // namespace bayesbiclust::space
