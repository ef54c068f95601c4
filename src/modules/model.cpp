#include "modules/model.h"

#include "core/log_math.h"

namespace bayesbiclust::modules {

BayesFactor::BayesFactor(const Prior& prior, double most_pairs)
    : prior_(prior),
      constants_(
          [prior](double count) {
            return prior.shape * std::log(prior.scale) + log_gamma(prior.shape + count / 2) -
                   log_gamma(prior.shape) - std::log1p(count / prior.weight) / 2;
          },
          most_pairs) {}

double BayesFactor::operator()(const Moments& pairs) const {
  if (pairs.count == 0) return 0;
  if (pairs.sum < prior_.least_mean * pairs.count) return kLogZero;
  const double prior_sum = prior_.weight * prior_.mean;
  const double sum = pairs.sum + prior_sum;
  const double spread =
      pairs.squares + prior_sum * prior_.mean - sum * sum / (prior_.weight + pairs.count);
  return constants_(pairs.count) + pairs.squares / 2 -
         (prior_.shape + pairs.count / 2) * std::log(prior_.scale + std::max(spread, 0.0) / 2);
}

Model::Model(const Correlations& correlations, const Prior& prior, double support_prior,
             double null_prior)
    : correlations_(correlations),
      bayes_factor_(prior, static_cast<double>(correlations.n_genes * correlations.n_genes) / 2),
      log_support_(std::log(support_prior)),
      log_no_support_(std::log1p(-support_prior)),
      null_prior_(null_prior),
      affinities_(correlations.n_genes, correlations.n_genes) {
  for (std::size_t a = 0; a < correlations.n_genes; ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const double* const values = correlations.of(a, b);
      double total = 0;
      for (std::size_t d = 0; d < correlations.n_datasets; ++d) {
        if (!std::isnan(values[d])) total += values[d] * std::abs(values[d]);
      }
      affinities_(a, b) = affinities_(b, a) = total;
    }
  }
}

double Model::score(const Moments& pairs) const {
  constexpr double kBeyondRounding = 37;  // e^-37 vanishes when added to 1
  if (pairs.count == 0) return 0;
  const double supported = log_support_ + bayes_factor_(pairs);
  return std::abs(supported - log_no_support_) > kBeyondRounding
             ? std::max(supported, log_no_support_)
             : log_add(supported, log_no_support_);
}

}  // namespace bayesbiclust::modules
