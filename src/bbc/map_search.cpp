#include "bbc/map_search.h"

#include <algorithm>
#include <tuple>
#include <vector>

#include "bbc/best_labels.h"
#include "core/log_math.h"

namespace bayesbiclust::bbc {
namespace {

constexpr double kBudget = 1e7;  // in the units of Costs, for the draws and again for single moves
constexpr double kLeastProbability = 0.01;

// Tries the moves that the posterior makes likeliest, until one of them helps. Returns if one did.
bool polish(Clustering& clustering, BestLabels& best, const Matrix& probabilities,
            std::size_t& trials) {
  std::vector<std::tuple<double, std::size_t, std::size_t>> moves;
  for (std::size_t i = 0; i < probabilities.rows(); ++i) {
    for (std::size_t k = 0; k < probabilities.cols(); ++k) {
      if (k != best.labels()[i] && probabilities(i, k) > kLeastProbability) {
        moves.emplace_back(-probabilities(i, k), i, k);
      }
    }
  }
  std::sort(moves.begin(), moves.end());
  bool improved = false;
  for (const auto& [rank, sample, label] : moves) {
    if (trials == 0) break;
    --trials;
    clustering.place(sample, label);
    if (best.offer()) improved = true;
    clustering.place(sample, best.labels()[sample]);
  }
  return improved;
}

}  // namespace

Labels search_map(Clustering& clustering, const Labels& start, const Draws& draws,
                  const Matrix& probabilities) {
  std::size_t trials = std::clamp<std::size_t>(
      static_cast<std::size_t>(kBudget / clustering.costs().score), 2, 2000);
  Labels likeliest(probabilities.rows());
  for (std::size_t i = 0; i < likeliest.size(); ++i) {
    likeliest[i] = largest_at(probabilities.row(i), probabilities.cols());
  }
  BestLabels best(clustering);
  best.offer(likeliest);
  std::vector<std::size_t> ranked = draws.ranked();
  ranked.resize(std::min(ranked.size(), trials));
  for (const std::size_t draw : ranked) best.offer(draws.labels(draw));
  best.restore();
  while (polish(clustering, best, probabilities, trials)) {
  }
  // Last, since its labels need not be named as those of `probabilities` are.
  best.offer(start);
  best.restore();
  return best.labels();
}

}  // namespace bayesbiclust::bbc
