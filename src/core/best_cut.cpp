#include "core/best_cut.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "core/log_math.h"

namespace bayesbiclust {

CutSearch::CutSearch(Size n, Size least_size) : least_size_(least_size) {
  const auto size = static_cast<double>(n);
  const Eigen::ArrayXd shares = (Eigen::ArrayXd::LinSpaced(n + 1, 0, size) / size).max(1e-100);
  weights_ = (size * (shares * shares.reverse())).inverse();
  Eigen::ArrayXd terms = shares;
  const Kernels& kernels = available_kernels().front();
  kernels.log(terms.data(), static_cast<std::size_t>(terms.size()));
  terms *= shares;
  costs_ = -2 * (terms + terms.reverse());
  kernels.exp(costs_.data(), static_cast<std::size_t>(costs_.size()));
}

// A cut's loss is exp(-2 gain). Each bucket gives a bound on those of the cuts inside it, and most
// buckets are ruled out by that without being sorted.
Cut CutSearch::best(Ranking& values) const {
  constexpr double kNever = std::numeric_limits<double>::infinity();
  constexpr double kLeastLeft = 1e-15;  // of the variance
  constexpr double kRounding = 1e-12;
  const Size most = values.size() - least_size_;
  const double per_total = 1 / values.values().squaredNorm();
  if (most < least_size_ || !(per_total < kNever)) return {least_size_, kLogZero};
  const auto loss = [&](double sum, double weight, double cost) {
    return std::max(1 - sum * sum * weight * per_total, kLeastLeft) * cost;
  };

  struct Offer {
    double bound;
    double sum_before;
  };
  const std::vector<Ranking::Bucket>& buckets = values.buckets();
  std::vector<Offer> offers(buckets.size());
  // The best cut at a border between buckets is known at once.
  std::pair<double, Size> best{kNever, least_size_};
  double sum = 0;
  for (std::size_t at = 0; at < buckets.size(); ++at) {
    const Ranking::Bucket& bucket = buckets[at];
    const Size low = std::clamp<Size>(bucket.first + 1, least_size_, most);
    const Size high = std::clamp<Size>(bucket.first + bucket.size, least_size_, most);
    // The running sum is at its lowest at one end, unless the values change sign on the way.
    const double spread = bucket.size * values.bucket_width();
    const double deepest =
        sum + std::min(bucket.sum, 0.0) - (std::abs(bucket.sum) < spread ? spread : 0);
    const double bound =
        loss(deepest, std::max(weights_[low], weights_[high]), std::min(costs_[low], costs_[high]));
    offers[at] = {bound, sum};
    sum += bucket.sum;
    if (high == bucket.first + bucket.size) {
      const double own = loss(sum, weights_[high], costs_[high]);
      if (own < best.first) best = {own, high};
    }
  }

  const auto search = [&](std::size_t at) {
    const Ranking::Bucket& bucket = buckets[at];
    const Size last = std::min<Size>(bucket.first + bucket.size, most);
    if (last < least_size_ || last <= bucket.first) return;
    // The running sum sags below its chord by no more than this, which needs no sorting.
    const double sag = bucket.size * values.bucket_width() / 4;
    const double mean = bucket.sum / bucket.size;
    double bound = kNever;
    for (Size below = std::max<Size>(bucket.first + 1, least_size_); below <= last; ++below) {
      const double chord = offers[at].sum_before + mean * static_cast<double>(below - bucket.first);
      bound = std::min(bound, loss(chord - sag, weights_[below], costs_[below]));
    }
    if (bound > best.first + kRounding) return;
    const double* value = values.sorted(at);
    double running = offers[at].sum_before;
    for (Size below = bucket.first + 1; below <= last; ++below) {
      running += *value++;
      if (below >= least_size_)
        best = std::min(best, {loss(running, weights_[below], costs_[below]), below});
    }
  };
  for (std::size_t at = 0; at < buckets.size(); ++at) {
    if (offers[at].bound <= best.first + kRounding) search(at);
  }
  return {best.second, -std::log(best.first) / 2};
}

}  // namespace bayesbiclust
