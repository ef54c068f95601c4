#include "bbc/chain.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "bbc/draws.h"
#include "bbc/free_samples.h"
#include "bbc/map_search.h"
#include "bbc/ordinate.h"
#include "bbc/sweep.h"
#include "bbc/visits.h"
#include "core/relabel.h"

namespace bayesbiclust::bbc {
namespace {

// In the units of Costs. Small data get many more sweeps for the evidence than the chain had.
constexpr double kLeastEvidenceBudget = 1e8;
// A quick estimate has this share of the budget, and so about three times the error.
constexpr double kQuickShare = 0.1;
// With fewer visits to the mode, their share is little more than a bound.
constexpr double kLeastVisits = 10;

// With one label there is one partition, and the features' prior is also their posterior.
ChainResult only_partition(const Model& model, Clustering& clustering) {
  const std::size_t n_samples = model.n_samples;
  ChainResult result;
  result.map = clustering.partition().labels();
  result.reference = result.map;
  result.evidence.estimate = clustering.log_joint(Effort::kThorough);
  result.map_log_joint = result.evidence.estimate.value;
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
  Visits visits(partition.n_items());
  Relabeller relabeller(partition.n_items(), partition.n_labels());
  Draws draws(partition.n_items(), n_kept);
  result.feature_probabilities = clustering.new_selection_totals();
  clustering.settle(random);
  for (std::size_t done = 0; done < options.sweeps; ++done) {
    sweep(clustering, all, visits.in_sweep(done), random, probabilities);
    visits.fill_in(done, partition, probabilities);
    if (done < options.burn_in) visits.learn(done, partition, probabilities);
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

std::size_t evidence_budget(const Clustering& clustering, std::size_t sweeps, Effort effort) {
  const double budget =
      std::max(static_cast<double>(sweeps), kLeastEvidenceBudget / clustering.costs().sweep);
  return static_cast<std::size_t>(effort == Effort::kQuick ? kQuickShare * budget : budget);
}

// Chib's identity, from the log `joint` probability of the `reference`.
Evidence to_evidence(const LogEstimate& joint, const Labels& reference, std::size_t n_clusters,
                     const Ordinate& ordinate) {
  return {{joint.value + log_multiplicity(reference, n_clusters) - ordinate.estimate.value,
           joint.variance + ordinate.estimate.variance},
          ordinate.reliable};
}

Ordinate ordinate_of(std::size_t draw, const Draws& draws, Clustering& clustering,
                     const Matrix& probabilities, const ChainOptions& options, Random& random) {
  if (options.frequency_estimator) {
    const LogMean share = draws.log_frequency(draw);
    return {share.estimate, share.effective_terms >= kLeastVisits};
  }
  return estimate_ordinate(clustering, draws.labels(draw), probabilities,
                           evidence_budget(clustering, options.sweeps, options.evidence),
                           options.evidence, random);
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
  result.reference = draws.labels(mode);
  const Labels& reference = result.reference;
  const Ordinate ordinate =
      ordinate_of(mode, draws, clustering, result.sample_probabilities, options, random);
  clustering.assign(reference);
  const LogEstimate joint = clustering.log_joint(Effort::kThorough);
  result.evidence = to_evidence(joint, reference, n_clusters, ordinate);
  result.evidence.is_rough =
      options.is_pilot || (options.evidence == Effort::kQuick && ordinate.is_cut_short);

  result.map = search_map(clustering, start.labels, draws, result.sample_probabilities);
  const Partition& partition = clustering.partition();
  const Effort effort = options.is_pilot ? Effort::kQuick : Effort::kThorough;
  result.map_log_joint = partition.hash(result.map) == partition.hash(reference)
                             ? joint.value
                             : clustering.log_joint(effort).value;
  return result;
}

Evidence refine_evidence(const Model& model, const Start& reference, const Matrix& probabilities,
                         std::size_t sweeps, Random& random, Monitor& monitor) {
  const std::size_t n_clusters = reference.n_clusters;
  Clustering clustering(model, reference.weights, n_clusters, n_clusters, monitor);
  clustering.assign(reference.labels);
  const LogEstimate joint = clustering.log_joint(Effort::kThorough);
  const std::size_t budget = evidence_budget(clustering, sweeps, Effort::kThorough);
  return to_evidence(joint, reference.labels, n_clusters,
                     estimate_ordinate(clustering, reference.labels, probabilities, budget,
                                       Effort::kThorough, random));
}

}  // namespace bayesbiclust::bbc
