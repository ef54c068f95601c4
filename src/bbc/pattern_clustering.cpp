#include "bbc/pattern_clustering.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/log_math.h"

namespace bayesbiclust::bbc {

PatternClustering::PatternClustering(const Model& model, std::size_t n_clusters, Monitor& monitor)
    : Clustering(model.data.n_samples(), n_clusters, model.null_prior, monitor),
      model_(model),
      counts_(model.data, partition()),
      tables_(model.data, partition().n_labels(), model.kernels),
      marginals_(partition().n_labels(), model.data.n_features()),
      selection_(partition().n_labels(), Choices(model.data.n_features())),
      log_cells_(partition().n_labels()),
      background_(model.data.n_slots(), 1),
      inverse_background_(model.data.n_slots()),
      first_(model.data.n_slots() + partition().n_labels()),
      second_(first_.size()) {
  const std::vector<Stat> pooled = model.data.pooled_counts();
  for (std::size_t j = 0; j < model.data.n_features(); ++j) {
    const std::size_t first = model.data.first_slot(j);
    model.family.mean(&pooled[first], model.data.n_levels(j), &background_[first]);
    log_own_prior_.push_back(std::log(model.feature_prior[j]));
    log_shared_prior_.push_back(std::log1p(-model.feature_prior[j]));
  }
  background_changed();
}

void PatternClustering::restore(const Auxiliary& auxiliary) {
  background_ = auxiliary;
  background_changed();
}

void PatternClustering::background_changed() {
  log_background_ = background_;
  model_.kernels.log(log_background_.data(), log_background_.size());
  for (std::size_t s = 0; s < background_.size(); ++s) inverse_background_[s] = 1 / background_[s];
  mark_all_stale();
}

void PatternClustering::weigh_selection(std::size_t label) {
  const CategoricalData& data = model_.data;
  double* marginals = marginals_.row(label);
  counts_.update_marginals(label, model_.family, marginals);
  const bool is_null = label == partition().null_label();
  for (std::size_t j = 0; j < data.n_features(); ++j) {
    with_levels(data.n_levels(j), [&](auto n_levels) {
      const double shared = DirichletCategorical::log_likelihood(
          counts_.of(label, j), n_levels, &log_background_[data.first_slot(j)]);
      first_[j] = is_null ? kLogZero : log_own_prior_[j] + marginals[j];
      second_[j] = is_null ? shared : log_shared_prior_[j] + shared;
    });
  }
  log_cells_[label] = selection_[label].weigh(first_.data(), second_.data(), model_.kernels);
}

// With w = P(S_kj = 1) and the cluster's own predictive p, a new cell has the probability
// w p + (1 - w) theta_0. A member's cell, given the others, has 1 / (w / p + (1 - w) / theta_0),
// where p leaves the cell out and w does not.
void PatternClustering::tabulate(std::size_t label) {
  monitor().check();
  weigh_selection(label);
  const CategoricalData& data = model_.data;
  const DirichletCategorical& family = model_.family;
  const Choices& selection = selection_[label];
  const double prior = family.concentration();
  const double* inverse_level = family.level_tables().inverse.data();
  double* join = first_.data();
  double* inverse_stay = second_.data();
  std::size_t n_entries = 0;
  for (std::size_t j = 0; j < data.n_features(); ++j) {
    with_levels(data.n_levels(j), [&](auto n_levels) {
      const Stat* counts = counts_.of(label, j);
      const Stat total = std::accumulate(counts, counts + n_levels, 0);
      const double* inverse_total = family.total_tables(n_levels).inverse.data();
      const double join_scale = selection.first(j) * inverse_total[total];
      const double stay_scale =
          selection.first(j) * (std::max(total - 1, 0) + prior * static_cast<double>(n_levels));
      const double shared = selection.second(j);
      const std::size_t first = data.first_slot(j);
      for (std::size_t l = 0; l < n_levels; ++l, ++n_entries) {
        join[n_entries] = join_scale * (counts[l] + prior) + shared * background_[first + l];
        inverse_stay[n_entries] = stay_scale * inverse_level[std::max(counts[l] - 1, 0)] +
                                  shared * inverse_background_[first + l];
      }
    });
  }
  model_.kernels.log(join, n_entries);
  model_.kernels.log(inverse_stay, n_entries);
  tables_.tabulate(label, [&](PredictiveTables::Writer& writer) {
    for (std::size_t j = 0, at = 0; j < data.n_features(); at += data.n_levels(j++)) {
      with_levels(data.n_levels(j), [&](auto n_levels) {
        writer.write(j, n_levels, [&](std::size_t l) {
          return PredictiveTables::Entry{join[at + l], -inverse_stay[at + l]};
        });
      });
    }
  });
}

void PatternClustering::redraw(Random& random, Effort effort) {
  sync();
  const Labels occupied = partition().occupied_labels();
  draw_background(occupied, random);
  const std::size_t stride = effort == Effort::kThorough ? 1 : 32;
  // With a single label, the draw above is as good as a jump.
  if (occupied.size() > 1) {
    for (std::size_t j = random.below(stride); j < model_.data.n_features(); j += stride) {
      monitor().check_at(j / stride);
      jump(j, occupied, random);
    }
  }
  background_changed();
}

// Draws S given theta_0, then theta_0 given S.
void PatternClustering::draw_background(const Labels& occupied, Random& random) {
  const CategoricalData& data = model_.data;
  std::vector<Stat> shared(data.n_slots());
  for (const std::size_t label : occupied) {
    for (std::size_t j = 0; j < data.n_features(); ++j) {
      const auto is_shared = static_cast<Stat>(random.uniform() >= selection_[label].first(j));
      with_levels(data.n_levels(j), [&](auto n_levels) {
        const Stat* counts = counts_.of(label, j);
        Stat* sums = &shared[data.first_slot(j)];
        for (std::size_t l = 0; l < n_levels; ++l) sums[l] += is_shared * counts[l];
      });
    }
  }
  for (std::size_t j = 0; j < data.n_features(); ++j) {
    const std::size_t first = data.first_slot(j);
    model_.family.draw(&shared[first], data.n_levels(j), random, &background_[first]);
  }
}

// Where clusters differ, the background may agree with any one of them, and the draws above never
// pass from one to another. This Metropolis-Hastings step proposes from a random label's posterior.
void PatternClustering::jump(std::size_t feature, const Labels& occupied, Random& random) {
  const std::size_t n_levels = model_.data.n_levels(feature);
  double* current = &background_[model_.data.first_slot(feature)];
  // The inverses are rebuilt after the jumps, and lend their place until then.
  double* proposed = &inverse_background_[model_.data.first_slot(feature)];
  const std::size_t source = occupied[random.below(occupied.size())];
  model_.family.draw(counts_.of(source, feature), n_levels, random, proposed);
  const double log_ratio =
      log_jump_weight(feature, occupied, proposed) - log_jump_weight(feature, occupied, current);
  if (std::log(random.uniform()) < log_ratio) std::copy_n(proposed, n_levels, current);
}

// Target over proposal. With r_k = P(k's cells | theta_0) / P(k's cells | S_kj = 1), it is
// prod_k (pi + (1 - pi) r_k) / sum_k r_k, where the null label has pi = 0.
double PatternClustering::log_jump_weight(std::size_t feature, const Labels& occupied,
                                          const double* background) {
  const std::size_t n_levels = model_.data.n_levels(feature);
  double* logs = first_.data();
  std::copy_n(background, n_levels, logs);
  model_.kernels.log(logs, n_levels);
  double* log_ratios = second_.data();
  double log_target = 0;
  for (std::size_t k = 0; k < occupied.size(); ++k) {
    const std::size_t label = occupied[k];
    log_ratios[k] =
        DirichletCategorical::log_likelihood(counts_.of(label, feature), n_levels, logs) -
        marginals_(label, feature);
    log_target +=
        label == partition().null_label()
            ? log_ratios[k]
            : log_add(log_own_prior_[feature], log_shared_prior_[feature] + log_ratios[k]);
  }
  return log_target - softmax(log_ratios, occupied.size(), first_.data());
}

// A cluster that is alone in following the background has a distribution of its own, so the
// paper counts that pattern as all ones.
void PatternClustering::add_selection(const Labels& names, Matrix& totals) {
  constexpr double kLeastFactor = 1e-30;  // these two keep the products clear of denormals
  constexpr double kLeastProduct = 1e-250;
  sync();
  const std::size_t n_features = totals.cols();
  const Labels occupied = partition().occupied_clusters();
  const bool merges = occupied.size() > 1 && partition().null_size() == 0;
  double* all_own = first_.data();
  std::fill_n(all_own, n_features, 1.0);
  for (const std::size_t label : occupied) {
    for (std::size_t j = 0; j < n_features; ++j) {
      const double own = std::max(selection_[label].first(j), kLeastFactor);
      all_own[j] = std::max(all_own[j] * own, kLeastProduct);
    }
  }
  for (std::size_t label = 0; label < partition().n_clusters(); ++label) {
    const Choices& selection = selection_[label];
    const double merged = merges && partition().size(label) > 0 ? 1 : 0;
    double* row = totals.row(names[label]);
    for (std::size_t j = 0; j < n_features; ++j) {
      const double others_own = all_own[j] / std::max(selection.first(j), kLeastFactor);
      row[j] += selection.first(j) + merged * selection.second(j) * others_own;
    }
  }
}

std::size_t PatternClustering::n_particles(Effort effort, std::size_t n_clusters) const {
  const std::size_t steps = model_.data.n_features() * std::max<std::size_t>(n_clusters, 1);
  return effort == Effort::kQuick ? std::clamp<std::size_t>(500'000 / steps, 8, 256)
                                  : std::clamp<std::size_t>(10'000'000 / steps, 256, 4096);
}

PatternSum PatternClustering::pattern_sum(Effort effort) {
  for (const std::size_t label : partition().occupied_labels()) {
    counts_.update_marginals(label, model_.family, marginals_.row(label));
  }
  return {model_, counts_, partition(),
          n_particles(effort, partition().occupied_clusters().size())};
}

bool PatternClustering::can_collapse() const {
  const std::size_t n_clusters = partition().n_clusters();
  return PatternSum::enumerates(n_clusters, n_particles(Effort::kQuick, n_clusters));
}

void PatternClustering::draw_afresh(Random& random) {
  PatternSum sum = pattern_sum(Effort::kQuick);
  for (std::size_t j = 0; j < model_.data.n_features(); ++j) {
    monitor().check_at(j);
    sum.log_sum(j, 0);
    const std::size_t n_levels = model_.data.n_levels(j);
    model_.family.draw(sum.draw_background(n_levels, random), n_levels, random,
                       &background_[model_.data.first_slot(j)]);
  }
  background_changed();
}

LogEstimate PatternClustering::log_marginal(Effort effort) {
  PatternSum sum = pattern_sum(effort);
  const bool repeats = effort == Effort::kThorough && !sum.is_exact();
  LogEstimate result;
  for (std::size_t j = 0; j < model_.data.n_features(); ++j) {
    monitor().check_at(j);
    const double once = sum.log_sum(j, 0);
    if (!repeats) {
      result.value += once;
      continue;
    }
    const double again = sum.log_sum(j, 1);
    const double variance = (once - again) * (once - again) / 4;
    result.value += log_add(once, again) - std::log(2.0);
    result.variance += variance;
  }
  return result;
}

Costs PatternClustering::costs() const {
  const std::size_t n_clusters = partition().n_clusters();
  const auto labels = static_cast<double>(partition().n_labels());
  const auto slots = static_cast<double>(model_.data.n_slots());
  const double patterns = std::min(
      std::exp2(labels), labels * static_cast<double>(n_particles(Effort::kQuick, n_clusters)));
  return {static_cast<double>(model_.data.n_samples()) * (50 + 20 * labels) +
              slots * (30 + 15 * labels) +
              static_cast<double>(model_.data.n_cells()) * (0.5 + labels / 8),
          500 + slots * (10 * labels + 5 * patterns)};
}

}  // namespace bayesbiclust::bbc
