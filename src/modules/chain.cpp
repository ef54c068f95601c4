#include "modules/chain.h"

#include "core/log_math.h"
#include "core/relabel.h"
#include "modules/clustering.h"
#include "modules/search.h"

namespace bayesbiclust::modules {

namespace {

// Redraws every label, and leaves each gene's conditional probabilities in its row.
void sweep(Clustering& clustering, Matrix& conditionals, Random& random) {
  for (std::size_t gene = 0; gene < conditionals.rows(); ++gene) {
    double* const row = conditionals.row(gene);
    clustering.weigh(gene, row);
    softmax<false>(row, conditionals.cols(), row);
    clustering.move(gene, random.categorical(row, conditionals.cols()));
  }
}

}  // namespace

ChainResult run_chain(const Model& model, std::size_t k, const ChainOptions& options,
                      Random& random, Monitor& monitor) {
  constexpr std::size_t kMostLabels = std::size_t{1} << 22U;
  Clustering clustering(model, k, monitor);
  add_modules(clustering, random);
  const Partition& partition = clustering.partition();
  const std::size_t n = partition.n_items();
  const std::size_t n_draws = (options.sweeps - options.burn_in - 1) / options.thin + 1;
  const std::size_t stride = options.thin * ((n_draws * n - 1) / kMostLabels + 1);

  ChainResult result;
  result.map = partition.labels();
  result.log_joint = clustering.log_joint();
  Relabeller relabeller(n, k + 1);
  Matrix conditionals(n, k + 1);
  for (std::size_t done = 0; done < options.sweeps; ++done) {
    monitor.check();
    sweep(clustering, conditionals, random);
    monitor.advance();
    result.trace.push_back(clustering.log_joint());
    if (result.trace.back() > result.log_joint) {
      result.log_joint = result.trace.back();
      result.map = partition.labels();
    }
    if (done < options.burn_in || (done - options.burn_in) % options.thin != 0) continue;
    const Labels names = relabeller.add(partition, conditionals);
    if ((done - options.burn_in) % stride != 0) continue;
    for (const std::size_t label : partition.labels()) {
      result.draws.push_back(static_cast<std::uint8_t>(label == k ? 0 : names[label] + 1));
    }
  }
  result.probabilities = relabeller.mean();
  clustering.move_all(result.map);
  climb(clustering);
  result.map = partition.labels();
  result.log_joint = clustering.log_joint();
  return result;
}

}  // namespace bayesbiclust::modules
