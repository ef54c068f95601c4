#include "lbm/model.h"

#include <cmath>
#include <stdexcept>

#include "core/log_math.h"

namespace bayesbiclust::lbm {

LabelPrior::LabelPrior(std::size_t n_items, double alpha, const std::vector<double>& log_number)
    : alpha_(alpha),
      number_terms_(log_number.size() + 1, kLogZero),
      size_terms_(log_rising(alpha, static_cast<double>(n_items))),
      number_given_occupied_(most() + 1, most() + 1) {
  if (log_number.empty() || most() >= kMostColumns || !std::isfinite(log_number.back())) {
    throw std::invalid_argument("The numbers of clusters are out of range.");
  }
  for (std::size_t k = 1; k <= most(); ++k) {
    const double mass = alpha * static_cast<double>(k);
    number_terms_[k] =
        log_number[k - 1] + log_gamma(mass) - log_gamma(static_cast<double>(n_items) + mass);
  }
  for (std::size_t m = 1; m <= most(); ++m) {
    std::vector<double> log_weights(most() + 1, kLogZero);
    for (std::size_t k = m; k <= most(); ++k) {
      // The partition has K! / (K - m)! labelings.
      log_weights[k] = number_terms_[k] + log_gamma(static_cast<double>(k + 1)) -
                       log_gamma(static_cast<double>(k - m + 1));
    }
    softmax<false>(log_weights.data(), most() + 1, number_given_occupied_.row(m));
  }
}

std::size_t LabelPrior::at_least(std::size_t k) const {
  while (k <= most() && number_terms_[k] == kLogZero) ++k;
  return k <= most() ? k : 0;
}

std::size_t LabelPrior::at_most(std::size_t k) const {
  while (k > 0 && number_terms_[k] == kLogZero) --k;
  return k;
}

std::size_t LabelPrior::draw_number(std::size_t n_occupied, Random& random) const {
  return random.categorical(number_given_occupied_.row(n_occupied), most() + 1);
}

}  // namespace bayesbiclust::lbm
