// BBC2 (equations 16 to 18) for any family, in time linear in K. The auxiliary variables include
// the background distributions theta_0. Given them a feature's indicators S_kj are independent. The
// null cluster always follows the background.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include "bbc/feature_set.h"
#include "bbc/part.h"
#include "bbc/pattern_sum.h"
#include "bbc/totals.h"
#include "core/choices.h"
#include "core/log_math.h"

namespace bayesbiclust::bbc {

template <typename Family>
class Patterns : public Part {
 public:
  using Stat = typename Family::Stat;

  Patterns(const FamilySet<Family>& set, Spread spread, const Setting& setting);

  void set_spread(Spread spread) final;
  LogEstimate log_marginal(Effort effort) final;
  void redraw(Random& random, Effort effort) final;
  bool can_collapse() const final {
    const std::size_t n_clusters = partition().n_clusters();
    return PatternSum<Family>::enumerates(n_clusters, n_particles(Effort::kQuick, n_clusters));
  }
  void draw_afresh(Random& random) final;
  std::vector<double> auxiliary() const override { return background_; }
  // Reads the background from the start of `auxiliary`.
  void restore(const std::vector<double>& auxiliary) override {
    std::copy_n(auxiliary.begin(), background_.size(), background_.begin());
    background_changed();
  }
  double log_trace() final;
  void add_selection(const Labels& names, Matrix& totals, std::size_t first_column) final;

 protected:
  const typename Family::Data& data() const { return set_.data(); }
  const Family& prior() const { return priors_.own; }
  Totals<Family>& totals() { return totals_; }
  // By slot: as the family draws it, and as factors of the statistics.
  const std::vector<double>& background() const { return background_; }
  const std::vector<double>& natural() const { return natural_; }

  // P(S_kj | Y, C, theta_0), with S_kj = 1 first. Settles all of the label's features.
  const Choices& selection(std::size_t label);
  // After selection(): the label's term of log P(Y | C, theta_0).
  double log_mixture(std::size_t label) const { return log_mixtures_[label]; }

  // The costs of drawing the background and of log_marginal().
  Costs shared_costs() const;

 private:
  // Hears that the background has been drawn, with S summed out.
  virtual void background_drawn(Random& /*random*/) {}

  void move_cells(std::size_t sample, std::size_t from, std::size_t to) final {
    totals_.move(sample, from, to);
    if (from != kNoLabel) weighed_[from] = false;
    if (to != kNoLabel) weighed_[to] = false;
  }

  void score_null() {
    const std::vector<double> marginals = pooled_marginals(data(), priors_.background);
    log_null_ = std::accumulate(marginals.begin(), marginals.end(), 0.0);
  }
  void background_changed();
  void draw_background(const Labels& occupied, Random& random);
  template <typename Size>
  void jump(std::size_t feature, Size width, const Labels& occupied, Random& random);
  template <typename Size>
  double log_jump_weight(std::size_t feature, Size width, const Labels& occupied,
                         const double* background);
  PatternSum<Family> pattern_sum(Effort effort);
  std::size_t n_particles(Effort effort, std::size_t n_clusters) const {
    const std::size_t steps = data().n_features() * std::max<std::size_t>(n_clusters, 1);
    return effort == Effort::kQuick ? std::clamp<std::size_t>(500'000 / steps, 8, 256)
                                    : std::clamp<std::size_t>(10'000'000 / steps, 256, 4096);
  }

  const FamilySet<Family>& set_;
  Priors<Family> priors_;
  Totals<Family> totals_;
  Matrix marginals_;  // labels x features: log P(the label's cells | S_kj = 1)
  double log_null_ = 0;

  // By label.
  std::vector<Choices> selection_;
  std::vector<double> log_mixtures_;
  std::vector<bool> weighed_;
  // By feature.
  std::vector<double> log_own_prior_;
  std::vector<double> log_shared_prior_;
  // By slot.
  std::vector<double> background_;
  std::vector<double> natural_;

  // Work space.
  std::vector<double> first_;
  std::vector<double> second_;
};

template <typename Family>
Patterns<Family>::Patterns(const FamilySet<Family>& set, Spread spread, const Setting& setting)
    : Part(setting),
      set_(set),
      priors_(set.priors(spread)),
      totals_(set.data(), partition()),
      marginals_(partition().n_labels(), data().n_features()),
      selection_(partition().n_labels(), Choices(data().n_features())),
      log_mixtures_(partition().n_labels()),
      weighed_(partition().n_labels()),
      background_(data().n_slots(), 1),
      first_(data().n_slots() + partition().n_labels()),
      second_(first_.size()) {
  for_places(data(), [&](const auto& at) {
    priors_.background.centre(at.feature, &data().pooled()[at.first], at.width,
                              &background_[at.first]);
  });
  for (const double prior : set.feature_prior()) {
    log_own_prior_.push_back(std::log(prior));
    log_shared_prior_.push_back(std::log1p(-prior));
  }
  score_null();
  background_changed();
}

template <typename Family>
void Patterns<Family>::set_spread(Spread spread) {
  priors_ = set_.priors(spread);
  totals_.forget_marginals();
  score_null();
  background_changed();
}

template <typename Family>
void Patterns<Family>::background_changed() {
  natural_ = background_;
  Family::make_natural(natural_.data(), natural_.size(), kernels());
  weighed_.assign(weighed_.size(), false);
  mark_all_stale();
}

template <typename Family>
const Choices& Patterns<Family>::selection(std::size_t label) {
  if (weighed_[label]) return selection_[label];
  weighed_[label] = true;
  monitor().check();
  totals_.update_marginals(label, priors_.own, marginals_);
  const double* marginals = marginals_.row(label);
  const bool is_null = label == partition().null_label();
  const Stat* stats = totals_.of(label);
  for_places(data(), [&](const auto& at) {
    const std::size_t j = at.feature;
    const double shared = log_likelihood(stats + at.first, at.width, &natural_[at.first]);
    first_[j] = is_null ? kLogZero : log_own_prior_[j] + marginals[j];
    second_[j] = is_null ? shared : log_shared_prior_[j] + shared;
  });
  log_mixtures_[label] = selection_[label].weigh(first_.data(), second_.data(), kernels());
  return selection_[label];
}

template <typename Family>
double Patterns<Family>::log_trace() {
  double sum = -log_null_;
  for (const std::size_t label : partition().occupied_labels()) {
    selection(label);
    sum += log_mixtures_[label];
  }
  return sum;
}

template <typename Family>
void Patterns<Family>::redraw(Random& random, Effort effort) {
  const Labels occupied = partition().occupied_labels();
  draw_background(occupied, random);
  const std::size_t stride = effort == Effort::kThorough ? 1 : 32;
  // With a single label, the draw above is as good as a jump.
  if (occupied.size() > 1) {
    for (std::size_t j = random.below(stride); j < data().n_features(); j += stride) {
      monitor().check_at(j / stride);
      with_place(data(), j, [&](const auto& place) { jump(j, place.width, occupied, random); });
    }
  }
  background_changed();
  background_drawn(random);
}

// Draws S given theta_0, then theta_0 given S.
template <typename Family>
void Patterns<Family>::draw_background(const Labels& occupied, Random& random) {
  std::vector<Stat> shared(data().n_slots());
  for (const std::size_t label : occupied) {
    const Choices& choices = selection(label);
    const Stat* stats = totals_.of(label);
    Random stream = random;  // a local copy stays in registers
    for_places(data(), [&](const auto& at) {
      const auto is_shared = static_cast<Stat>(stream.uniform() >= choices.first(at.feature));
#pragma GCC unroll 4
      for (std::size_t l = 0; l < at.width; ++l) {
        shared[at.first + l] += is_shared * stats[at.first + l];
      }
    });
    random = stream;
  }
  for_places(data(), [&](const auto& at) {
    priors_.background.draw(at.feature, &shared[at.first], at.width, random,
                            &background_[at.first]);
  });
}

// Where clusters differ, the background may agree with any one of them, and the draws above never
// pass from one to another. This Metropolis-Hastings step proposes from a random label's posterior.
template <typename Family>
template <typename Size>
void Patterns<Family>::jump(std::size_t feature, Size width, const Labels& occupied,
                            Random& random) {
  double* current = &background_[data().first_slot(feature)];
  // The natural parameters are rebuilt after the jumps, and lend their place until then.
  double* proposed = &natural_[data().first_slot(feature)];
  const std::size_t source = occupied[random.below(occupied.size())];
  priors_.background.draw(feature, totals_.of(source, feature), width, random, proposed);
  const double log_ratio = log_jump_weight(feature, width, occupied, proposed) -
                           log_jump_weight(feature, width, occupied, current);
  if (std::log(random.uniform()) < log_ratio) std::copy_n(proposed, +width, current);
}

// Target over proposal. With L_k = P(k's cells | theta_0), and their marginal likelihoods m_k under
// the own prior and b_k under the background's, it is prod_k (pi + (1 - pi) L_k / m_k) over
// sum_k L_k / b_k. The null label has pi = 0.
template <typename Family>
template <typename Size>
double Patterns<Family>::log_jump_weight(std::size_t feature, Size width, const Labels& occupied,
                                         const double* background) {
  double* natural = first_.data();
  std::copy_n(background, +width, natural);
  Family::make_natural(natural, width, kernels());
  double* log_proposals = second_.data();
  double log_target = 0;
  for (std::size_t k = 0; k < occupied.size(); ++k) {
    const std::size_t label = occupied[k];
    const Stat* stats = totals_.of(label, feature);
    const double log_shared = log_likelihood(stats, width, natural);
    const double log_ratio = log_shared - marginals_(label, feature);
    log_proposals[k] = log_shared - priors_.background.log_marginal(feature, stats, width);
    log_target += label == partition().null_label()
                      ? log_ratio
                      : log_add(log_own_prior_[feature], log_shared_prior_[feature] + log_ratio);
  }
  return log_target - softmax(log_proposals, occupied.size(), first_.data());
}

// A cluster that is alone in following the background has a distribution of its own, so the
// paper counts that pattern as all ones.
template <typename Family>
void Patterns<Family>::add_selection(const Labels& names, Matrix& totals,
                                     std::size_t first_column) {
  constexpr double kLeastFactor = 1e-30;  // these two keep the products clear of denormals
  constexpr double kLeastProduct = 1e-250;
  for (std::size_t label = 0; label < partition().n_clusters(); ++label) selection(label);
  const std::size_t n_features = data().n_features();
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
    const Choices& choices = selection_[label];
    const double merged = merges && partition().size(label) > 0 ? 1 : 0;
    double* row = totals.row(names[label]) + first_column;
    for (std::size_t j = 0; j < n_features; ++j) {
      const double others_own = all_own[j] / std::max(choices.first(j), kLeastFactor);
      row[j] += choices.first(j) + merged * choices.second(j) * others_own;
    }
  }
}

template <typename Family>
PatternSum<Family> Patterns<Family>::pattern_sum(Effort effort) {
  for (const std::size_t label : partition().occupied_labels()) {
    totals_.update_marginals(label, priors_.own, marginals_);
  }
  return {{set_, priors_.background, totals_, marginals_, partition(), kernels()},
          n_particles(effort, partition().occupied_clusters().size())};
}

template <typename Family>
void Patterns<Family>::draw_afresh(Random& random) {
  PatternSum<Family> sum = pattern_sum(Effort::kQuick);
  for (std::size_t j = 0; j < data().n_features(); ++j) {
    monitor().check_at(j);
    sum.log_sum(j, 0);
    with_place(data(), j, [&](const auto& at) {
      priors_.background.draw(j, sum.draw_background(at.width, random), at.width, random,
                              &background_[at.first]);
    });
  }
  background_changed();
  background_drawn(random);
}

template <typename Family>
LogEstimate Patterns<Family>::log_marginal(Effort effort) {
  PatternSum<Family> sum = pattern_sum(effort);
  const bool repeats = effort == Effort::kThorough && !sum.is_exact();
  LogEstimate result{-log_null_, 0};
  for (std::size_t j = 0; j < data().n_features(); ++j) {
    monitor().check_at(j);
    const double once = sum.log_sum(j, 0);
    if (!repeats) {
      result.value += once;
      continue;
    }
    const double again = sum.log_sum(j, 1);
    result.value += log_add(once, again) - std::log(2.0);
    result.variance += (once - again) * (once - again) / 4;
  }
  return result;
}

template <typename Family>
Costs Patterns<Family>::shared_costs() const {
  const auto labels = static_cast<double>(partition().n_labels());
  const auto slots = static_cast<double>(data().n_slots());
  const auto particles = static_cast<double>(n_particles(Effort::kQuick, partition().n_clusters()));
  const double patterns = std::min(std::exp2(labels), labels * particles);
  return {slots * (30 + 15 * labels), 500 + slots * (10 * labels + 5 * patterns)};
}

}  // namespace bayesbiclust::bbc
