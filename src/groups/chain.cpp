#include "groups/chain.h"

#include <algorithm>
#include <cmath>

#include "core/log_math.h"

namespace bayesbiclust::groups {

namespace {

// samples x groups: log P(point, group), less the point's own term, at drawn shares and centres.
Dense draw_log_weights(const Dense& points, const std::vector<Size>& labels,
                       const ChainOptions& options, Random& random) {
  Dense centres = Dense::Zero(options.n_groups, points.cols());
  Vector shares = Vector::Zero(options.n_groups);
  Size row = 0;
  for (const Size label : labels) {
    centres.row(label) += points.row(row++);
    ++shares[label];
  }
  for (Size k = 0; k < options.n_groups; ++k) {
    const double precision = shares[k] + 1 / options.centre_variance;
    for (Size c = 0; c < points.cols(); ++c) {
      centres(k, c) = centres(k, c) / precision + random.normal() / std::sqrt(precision);
    }
    shares[k] = random.gamma(shares[k] + 1);
  }
  const Vector offsets =
      (shares / shares.sum()).array().log().matrix() - centres.rowwise().squaredNorm() / 2;
  return product(points, centres.transpose()).rowwise() + offsets.transpose();
}

}  // namespace

Chain run_chain(const Dense& points, std::vector<Size> labels, const ChainOptions& options,
                Random& random, Monitor& monitor) {
  const auto k = static_cast<std::size_t>(options.n_groups);
  const double constant =
      -(points.squaredNorm() + static_cast<double>(points.size()) * kLogTwoPi) / 2;
  Chain chain{Dense::Zero(points.rows(), options.n_groups), {}, {}};
  Vector conditional(options.n_groups);
  for (const bool is_kept : options.keeps) {
    monitor.check();
    const Dense log_weights = draw_log_weights(points, labels, options, random);
    double log_joint = constant;
    Size row = 0;
    for (Size& label : labels) {
      softmax<false>(log_weights.row(row).data(), k, conditional.data());
      label = static_cast<Size>(random.categorical(conditional.data(), k));
      log_joint += log_weights(row, label);
      if (is_kept) {
        chain.probabilities.row(row) += conditional;
        chain.draws.push_back(static_cast<std::uint8_t>(label + 1));
      }
      ++row;
    }
    chain.trace.push_back(log_joint);
    monitor.advance();
  }
  chain.probabilities /=
      static_cast<double>(std::count(options.keeps.begin(), options.keeps.end(), true));
  return chain;
}

}  // namespace bayesbiclust::groups
