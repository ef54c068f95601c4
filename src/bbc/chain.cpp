#include "bbc/chain.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "bbc/draws.h"
#include "bbc/free_samples.h"
#include "bbc/map_search.h"
#include "bbc/ordinate.h"
#include "bbc/sweep.h"
#include "core/relabel.h"

namespace bayesbiclust::bbc {
namespace {

// In the units of Costs. Small data get many more sweeps for the evidence than the chain had.
constexpr double kLeastEvidenceBudget = 1e8;
// With fewer visits to the mode, their share is little more than a bound.
constexpr double kLeastVisits = 10;

// With one label there is one partition, and the features' prior is also their posterior.
ChainResult only_partition(const Model& model, Clustering& clustering) {
  const std::size_t n_samples = model.n_samples;
  ChainResult result;
  result.map = clustering.partition().labels();
  result.log_evidence = clustering.log_joint(Effort::kThorough);
  result.map_log_joint = result.log_evidence.value;
  result.sample_probabilities = Matrix(n_samples, 1);
  std::fill_n(result.sample_probabilities.row(0), n_samples, 1.0);
  const std::vector<double> prior = model.feature_prior();
  result.feature_probabilities = Matrix(1, prior.size());
  std::copy(prior.begin(), prior.end(), result.feature_probabilities.row(0));
  result.draws.resize(n_samples);
  return result;
}

Draws sample(Clustering& clustering, const ChainOptions& options, Random& random,
             ChainResult& result) {
  const Partition& partition = clustering.partition();
  const std::size_t n_kept = (options.sweeps - options.burn_in - 1) / options.thin + 1;
  const FreeSamples all(partition.n_items());
  Matrix probabilities(partition.n_items(), partition.n_labels());
  Relabeller relabeller(partition.n_items(), partition.n_labels());
  Draws draws(partition.n_items(), n_kept);
  result.feature_probabilities = clustering.new_selection_totals();
  clustering.settle(random);
  for (std::size_t done = 0; done < options.sweeps; ++done) {
    sweep(clustering, all, random, probabilities);
    clustering.monitor().advance();
    result.log_trace.push_back(clustering.log_trace());
    if (done < options.burn_in || (done - options.burn_in) % options.thin != 0) continue;
    const Labels names = relabeller.add(partition, probabilities);
    clustering.add_selection(names, result.feature_probabilities);
    draws.add(partition, names, result.log_trace.back());
  }
  result.sample_probabilities = relabeller.mean();
  result.feature_probabilities.scale(1 / static_cast<double>(n_kept));
  result.draws = draws.stored();
  return draws;
}

Ordinate ordinate_of(std::size_t draw, const Draws& draws, Clustering& clustering,
                     const Matrix& probabilities, const ChainOptions& options, Random& random) {
  if (options.frequency_estimator) {
    const LogMean share = draws.log_frequency(draw);
    return {share.estimate, share.effective_terms >= kLeastVisits};
  }
  const auto least = static_cast<std::size_t>(kLeastEvidenceBudget / clustering.costs().sweep);
  return estimate_ordinate(clustering, draws.labels(draw), probabilities,
                           std::max(options.sweeps, least), random);
}

}  // namespace

ChainResult run_chain(const Model& model, const Start& start, const ChainOptions& options,
                      Random& random, Monitor& monitor) {
  const std::size_t n_clusters = start.n_clusters;
  Clustering clustering(model, start.weights, n_clusters, n_clusters, monitor);
  clustering.assign(start.labels);
  if (clustering.partition().n_labels() == 1) {
    monitor.advance(options.sweeps);
    return only_partition(model, clustering);
  }
  ChainResult result;
  const Draws draws = sample(clustering, options, random, result);

  // A draw, not the MAP: that may lie where the chain never goes.
  const std::size_t mode = draws.ranked().front();
  const Labels reference = draws.labels(mode);
  const Ordinate ordinate =
      ordinate_of(mode, draws, clustering, result.sample_probabilities, options, random);
  clustering.assign(reference);
  const LogEstimate joint = clustering.log_joint(Effort::kThorough);
  result.log_evidence = {
      joint.value + log_multiplicity(reference, n_clusters) - ordinate.estimate.value,
      joint.variance + ordinate.estimate.variance};
  result.reliable = ordinate.reliable;

  result.map = search_map(clustering, start.labels, draws, result.sample_probabilities);
  const Partition& partition = clustering.partition();
  result.map_log_joint = partition.hash(result.map) == partition.hash(reference)
                             ? joint.value
                             : clustering.log_joint(Effort::kThorough).value;
  return result;
}

}  // namespace bayesbiclust::bbc
