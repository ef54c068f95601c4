#include "bbc/evidence_bounds.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace bayesbiclust::bbc {
namespace {

constexpr std::size_t kLeastTerms = 20;

double entropy_of(double probability) {
  if (probability <= 0 || probability >= 1) return 0;
  return -probability * std::log(probability) - (1 - probability) * std::log1p(-probability);
}

}  // namespace

void cap_by_harmonic_mean(const std::vector<double>& surprises, LogEstimate& log_evidence) {
  if (surprises.size() < kLeastTerms) return;
  const LogMean mean = log_mean(surprises);
  const LogEstimate& inverse = mean.estimate;
  // A mean that rests on a few far draws has to differ by more than those could by chance.
  const double margin = mean.effective_terms >= 10 ? 0.5 : 7;
  if (log_evidence.value + inverse.value > margin + 3 * std::sqrt(inverse.variance)) {
    log_evidence = {-inverse.value, inverse.variance};
  }
}

double most_information(const Model& model, std::size_t n_clusters, const Matrix& selection) {
  const auto groups = static_cast<double>(model.n_groups(n_clusters));
  // Labels narrow a parameter's posterior by at most the root of the number of samples. The
  // pooled data fix one group's parameters, given the others'.
  const double per_parameter = std::log(static_cast<double>(model.n_samples) + 1) / 2 *
                               (model.selection == Selection::kMarkers ? groups - 1 : 1);
  double sum = 0;
  for (std::size_t row = 0; row < selection.rows(); ++row) {
    const double* probability = selection.row(row);
    for (const auto& set : model.sets) {
      for (std::size_t j = 0; j < set->feature_prior().size(); ++j, ++probability) {
        sum += entropy_of(*probability) +
               *probability * per_parameter * static_cast<double>(set->n_parameters(j));
      }
    }
  }
  return sum;
}

bool cap_by_sweep_weights(const Draws& draws, Clustering& clustering, double multiplicity,
                          double information, LogEstimate& log_evidence) {
  // The bound is loose: the shortfall is seldom a quarter of it. An imprecise estimate gets no
  // more.
  const double margin = 3 + multiplicity + information / (log_evidence.variance > 0.5 ? 4 : 1);
  if (draws.n_stored() < kLeastTerms) return false;
  std::vector<double> log_weights;
  for (std::size_t i = 0; i < kLeastTerms; ++i) {
    const std::size_t draw = i * draws.n_stored() / kLeastTerms;
    clustering.assign(draws.labels(draw));
    log_weights.push_back(clustering.log_joint(Effort::kQuick).value - draws.log_chance(draw));
    // As a rule, the first draw acquits the estimate.
    if (log_evidence.value <= log_weights.back() + margin) return false;
  }
  log_evidence = log_mean(log_weights).estimate;
  return true;
}

}  // namespace bayesbiclust::bbc
