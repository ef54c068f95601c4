#include "patterns/lines.h"

#include <cmath>

#include "core/lines.h"

namespace bayesbiclust::patterns {
namespace {

using Values = Eigen::ArrayXd;

// For each item of the other side, sums over its observed cells z in the `rows`. Each row has two
// regressors, a and b.
struct Sums {
  Values zz, za, zb, aa, ab, bb, n;
  Values background;  // minus twice the cells' log-likelihood there, up to a constant
};

Sums sum_rows(const Side& side, const std::vector<Size>& rows, const Vector& a, const Vector& b,
              double most_deviation) {
  const Size width = side.values.cols();
  const bool is_whole = side.observed.size() == 0;
  const auto start = [&](double whole) { return Values::Constant(width, is_whole ? whole : 0); };
  Sums sums{Values::Zero(width),
            Values::Zero(width),
            Values::Zero(width),
            start(a.squaredNorm()),
            start(a.dot(b)),
            start(b.squaredNorm()),
            start(static_cast<double>(rows.size())),
            Values::Zero(width)};
  for (Size at = 0; at < a.size(); ++at) {
    const Size row = rows[static_cast<std::size_t>(at)];
    const auto z = side.values.row(row).transpose().array();
    sums.zz += z.square();
    sums.background += z.square().min(most_deviation * most_deviation);
    sums.za += a[at] * z;
    sums.zb += b[at] * z;
    if (is_whole) continue;
    const auto seen = side.observed.row(row).transpose().array();
    sums.n += seen;
    sums.aa += a[at] * a[at] * seen;
    sums.ab += a[at] * b[at] * seen;
    sums.bb += b[at] * b[at] * seen;
  }
  return sums;
}

// An item's own variance is inverse gamma around the block's, and is integrated out. So are its
// coefficients, whose precisions multiply to `volumes`. Missing cells bear on neither side.
void weigh(const Sums& sums, const Values& volumes, double variance, const Options& options,
           Fits& fits) {
  const double prior = options.noise_df;
  std::vector<double> constants(static_cast<std::size_t>(fits.df.maxCoeff()) + 1);
  // The gamma function's recurrence, since std::lgamma is not safe on threads.
  for (std::size_t df = 0; df < constants.size(); ++df) {
    const auto d = static_cast<double>(df);
    constants[df] = df < 2 ? std::log(std::tgamma((prior + d) / 2) / std::tgamma(prior / 2)) -
                                 d / 2 * std::log(prior * variance / 2)
                           : constants[df - 2] + std::log((prior + d - 2) / (prior * variance));
  }
  fits.log_ratios = (sums.background - log_of(volumes) -
                     (prior + fits.df) * log_of<Values>(1 + fits.squares / (prior * variance))) /
                    2;
  for (Size i = 0; i < fits.df.size(); ++i) {
    fits.log_ratios[i] =
        fits.df[i] > 0 ? fits.log_ratios[i] + constants[static_cast<std::size_t>(fits.df[i])] : 0;
  }
}

constexpr double kTiny = 1e-9;

}  // namespace

Side::Side(const Dense& cells) : values(cells.array().isNaN().select(0, cells)) {
  if (cells.hasNaN()) observed = (!cells.array().isNaN()).cast<double>();
}

Fits fit_tracks(const Side& points, const Block& block, const Options& options) {
  const Sums sums = sum_rows(points, block.points, Vector::Ones(block.profile.size()),
                             block.profile, options.most_deviation);
  const Values n = sums.n.max(1);
  const Values spread = (sums.bb - sums.ab.square() / n).max(kTiny);
  Fits fits;
  fits.slopes = (sums.zb - sums.za * sums.ab / n) / spread;
  fits.offsets = (sums.za - fits.slopes * sums.ab) / n;
  fits.squares = (sums.zz - fits.offsets * sums.za - fits.slopes * sums.zb).max(0);
  fits.df = (sums.n - 2).max(0);
  weigh(sums, (n + block.variance) * (spread + block.variance), block.variance, options, fits);
  return fits;
}

Fits fit_points(const Side& tracks, const Block& block, const Options& options) {
  const Sums sums =
      sum_rows(tracks, block.tracks, block.offsets, block.slopes, options.most_deviation);
  Fits fits;
  fits.slopes = (sums.zb - sums.ab) / sums.bb.max(kTiny);
  fits.squares = (sums.zz - 2 * sums.za + sums.aa - fits.slopes * (sums.zb - sums.ab)).max(0);
  fits.df = (sums.n - 1).max(0);
  weigh(sums, sums.bb + block.variance, block.variance, options, fits);
  return fits;
}

}  // namespace bayesbiclust::patterns
