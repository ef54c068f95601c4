// The tests of a split. R holds the tree, and decides which splits to keep.
#include <Rcpp.h>

#include <algorithm>
#include <numeric>
#include <vector>

#include "bind_convert.h"
#include "bind_dense.h"
#include "bind_tasks.h"
#include "space/node.h"
#include "space/partners.h"
#include "space/ward.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)
using bind::size_at;

namespace {

enum SpacePurpose : std::uint64_t { kSplits = 1, kClustering };

template <typename Position>
Rcpp::IntegerVector to_one(const std::vector<Position>& positions) {
  return {positions.begin(), positions.end(), [](Position at) { return static_cast<int>(at) + 1; }};
}

Rcpp::List from_gap(const space::Gap& gap) {
  using Rcpp::_;
  return Rcpp::List::create(_["evidence"] = gap.evidence, _["depth"] = gap.depth,
                            _["sides"] = to_one(gap.sides));
}

// Some nodes need many more draws than others, which would leave threads idle. So a few nodes take
// turns, and all threads share each one's draws.
bool draws_in_turns(const Rcpp::List& tasks, const Rcpp::List& run) {
  return static_cast<std::size_t>(tasks.size()) <= 3 * size_at(run, "threads");
}

// pack(work(samples, rows, random, workers)) for the rows of each node.
template <typename Work, typename Pack>
Rcpp::List map_nodes(const Rcpp::List& tasks, const Rcpp::List& model, const Rcpp::List& run,
                     SpacePurpose purpose, const Work& work, const Pack& pack) {
  const Rcpp::NumericMatrix scores = model["scores"];
  const Rcpp::NumericMatrix points = model["points"];
  const Rcpp::NumericMatrix features = model["features"];
  const space::Samples samples{bind::view(scores),
                               bind::view(points),
                               {bind::to_dense(model["rounding"]), bind::to_dense(model["steps"])},
                               bind::view(features),
                               model["is_level"],
                               Rcpp::as<int>(model["least_size"]),
                               Rcpp::as<int>(model["gap_axes"])};
  const std::size_t seed = size_at(run, "seed");
  return bind::map_uneven_tasks(
      tasks, run, bind::from_one, [](const std::vector<Size>& rows) { return rows.size(); },
      [&](const std::vector<Size>& rows, const Workers& workers) {
        const auto sum =
            static_cast<std::uint64_t>(std::accumulate(rows.begin(), rows.end(), Size{0}));
        Random random({seed, purpose, rows.size(), sum});
        return work(samples, rows, random, workers);
      },
      pack);
}

}  // namespace

// A task is a node's rows. `model` has what space::Samples and space::Effort hold.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_space_splits(const Rcpp::List& tasks, const Rcpp::List& model,
                            const Rcpp::List& run) {
  struct Found {
    space::Splits node;
    Random random{0};
    std::vector<double> chance_gaps;

    void draw(const Workers& workers) {
      if (node.test) chance_gaps = space::draw_gaps(*node.test, random, workers);
    }
  };
  const space::Effort effort{Rcpp::as<int>(model["draws"]), Rcpp::as<int>(model["merged"]),
                             model["least_depth"]};
  const bool in_turns = draws_in_turns(tasks, run);
  Monitor monitor(bind::poll_r(R_NilValue));
  return map_nodes(
      tasks, model, run, kSplits,
      [&](const space::Samples& samples, const std::vector<Size>& rows, Random& random,
          const Workers& workers) {
        Found found{space::find_splits(samples, rows, effort, workers), random, {}};
        if (!in_turns) found.draw(workers);
        return found;
      },
      [&](Found& found) {
        if (in_turns) found.draw({size_at(run, "threads"), monitor});
        using Rcpp::_;
        return Rcpp::List::create(
            _["sides"] = to_one(found.node.sides), _["own_gap"] = from_gap(found.node.own_gap),
            _["best_gap"] = from_gap(found.node.best_gap), _["chance_gaps"] = found.chance_gaps);
      });
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_space_clustering(const Rcpp::List& tasks, const Rcpp::List& model,
                                const Rcpp::List& run) {
  const int most_draws = model["draws"];
  const std::size_t shared = draws_in_turns(tasks, run) ? size_at(run, "threads") : 1;
  Rcpp::List across = Rcpp::clone(run);
  if (shared > 1) across["threads"] = 1;
  return map_nodes(
      tasks, model, across, kClustering,
      [&](const space::Samples& samples, const std::vector<Size>& rows, Random& random,
          const Workers& workers) {
        return space::test_clustering(samples, rows, most_draws, random,
                                      {std::max(shared, workers.threads), workers.monitor});
      },
      [](const space::Clustering& found) {
        return Rcpp::List::create(Rcpp::_["clustering"] = found.score,
                                  Rcpp::_["n_draws"] = static_cast<int>(found.n_draws));
      });
}

// For each column of `cells`: see strongest_partners().
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_space_partners(const Rcpp::NumericMatrix& cells, std::size_t threads) {
  Monitor monitor(bind::poll_r(R_NilValue));
  return bind::from_vector(
      space::strongest_partners(bind::to_dense(cells).transpose(), {threads, monitor}));
}

// The costs of Ward's merges, from the cheapest, and the labels with `k` clusters left.
// [[Rcpp::export(rng = false)]]
Rcpp::List probe_ward(const Rcpp::NumericMatrix& points, int k) {
  Monitor monitor(bind::poll_r(R_NilValue));
  const auto merges =
      space::agglomerate(bind::to_dense(points), Vector::Ones(points.nrow()), monitor);
  const Rcpp::NumericVector costs(merges.begin(), merges.end(),
                                  [](const space::Merge& merge) { return merge.cost; });
  return Rcpp::List::create(Rcpp::_["costs"] = costs,
                            Rcpp::_["labels"] = to_one(space::cut_merges(merges, k)));
}
