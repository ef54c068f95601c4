#include "lbm/side.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "core/log_math.h"

namespace bayesbiclust::lbm {

namespace {

// The cluster where `drawn` falls, with the weight of `own` laid out first. It counts the sums that
// fall short, since a branch would be hard to predict.
std::size_t draw_other(double* weights, std::size_t n, std::size_t own, double drawn) {
  double sum = weights[own];
  weights[own] = 0;
  std::size_t n_short = 0;
  for (std::size_t k = 0; k < n; ++k) {
    sum += weights[k];
    n_short += static_cast<std::size_t>(sum < drawn);
  }
  return n_short < n ? n_short : own;  // only rounding leaves all short
}

}  // namespace

Side::Side(const Model& model, Axis axis, Monitor& monitor)
    : prior_(model.priors[axis]),
      n_stats_(model.cells.n_stats()),
      monitor_(monitor),
      weigher_(product_weigher(model, axis)),
      tally_(model.priors[other(axis)].most() * n_stats_, prior_.most() + 1),
      trial_(tally_) {
  if (!weigher_) weigher_ = profile_weigher(model, axis);
}

Clusters Side::clusters() const {
  std::array<std::size_t, kMostColumns> names{};
  for (std::size_t k = 0; k < occupied_.size(); ++k) names[occupied_[k]] = k;
  Clusters result{number_, labels_};
  for (std::size_t& label : result.labels) label = names[label];
  return result;
}

std::size_t Side::next_free(std::size_t column) const {
  ++column;
  while (tally_.sizes[column] > 0) ++column;
  return column;
}

void Side::reset(const Clusters& clusters) {
  number_ = clusters.number;
  labels_ = clusters.labels;
  std::fill(tally_.sizes.begin(), tally_.sizes.end(), 0);
  for (const std::size_t label : labels_) ++tally_.sizes[label];
  weigher_->forget();
  survey();
}

void Side::count(const Side& groups) {
  weigher_->follow(groups.labels_, groups.extent(), monitor_);
  for (std::size_t k = 0; k < tally_.width; ++k) clear_column(k);
  for (std::size_t i = 0; i < labels_.size(); ++i) weigher_->add(tally_, i, labels_[i], 1);
}

void Side::copy_blocks(const Side& groups) {
  weigher_->follow(groups.labels_, groups.extent(), monitor_);
  const std::size_t n_groups = groups.extent();
  for (std::size_t k = 0; k < tally_.width; ++k) {
    if (tally_.sizes[k] == 0) {
      clear_column(k);
      continue;
    }
    for (std::size_t stat = 0; stat < n_stats_; ++stat) {
      const double* row = groups.tally_.stats.row(k * n_stats_ + stat);
      for (std::size_t g = 0; g < n_groups; ++g) tally_.stats(g * n_stats_ + stat, k) = row[g];
    }
  }
}

// Lists the occupied columns, and keeps a free one in use.
void Side::survey() {
  occupied_.clear();
  for (std::size_t k = 0; k < prior_.most(); ++k) {
    if (tally_.sizes[k] > 0) occupied_.push_back(k);
  }
  tally_.width = std::max(extent(), n_occupied() + 1);
  for (std::size_t k = 0; k < tally_.width; ++k) {
    if (tally_.sizes[k] == 0) clear_column(k);
  }
}

void Side::clear_column(std::size_t column) {
  const std::size_t n_rows = weigher_->n_rows();
  for (std::size_t row = 0; row < n_rows; ++row) tally_.stats(row, column) = 0;
}

std::size_t Side::update_items(Random* random) {
  if (number_ == 1) return 0;
  const double alpha = prior_.alpha();
  std::array<double, kMostColumns> priors;
  std::array<double, kMostColumns> weights;
  std::size_t spare = 0;  // the column that stands for all the empty clusters
  const auto empty_weight = [&](std::size_t n_occupied) {
    const std::size_t n_empty = number_ - n_occupied;
    return alpha *
           static_cast<double>(random == nullptr ? std::min<std::size_t>(n_empty, 1) : n_empty);
  };
  const auto set_priors = [&] {
    for (std::size_t k = 0; k < padded_width(tally_.width); ++k) {
      priors[k] = size(k) > 0 ? static_cast<double>(size(k)) + alpha : 0;
    }
    spare = next_free(kNoLabel);
    priors[spare] = empty_weight(n_occupied());
  };
  set_priors();
  weigher_->prepare(tally_);
  std::size_t n_moved = 0;
  const std::size_t n_items = labels_.size();
  for (std::size_t i = 0; i < n_items; ++i) {
    monitor_.check_at(i);
    const double uniform = random != nullptr ? random->uniform() : 0;
    const std::size_t own = labels_[i];
    const bool alone = size(own) == 1;
    const double own_prior = priors[own];
    priors[own] = alone ? empty_weight(n_occupied() - 1) : own_prior - 1;
    if (alone) priors[spare] = 0;
    const double total = weigher_->weigh(tally_, i, own, priors.data(), weights.data());
    priors[own] = own_prior;
    if (alone) priors[spare] = empty_weight(n_occupied());
    std::size_t to = own;
    if (random == nullptr) {
      weights[own] *= 1 + 1e-9;
      to = largest_at(weights.data(), tally_.width);
    } else if (uniform * total > weights[own]) {
      // Most items stay, so their own cluster is tried first.
      to = draw_other(weights.data(), tally_.width, own, uniform * total);
    }
    if (to == own) continue;
    weigher_->move(tally_, i, own, to);
    labels_[i] = to;
    ++n_moved;
    if (alone || to == spare) {
      const std::size_t width = tally_.width;
      survey();
      set_priors();
      if (tally_.width > width) weigher_->prepare(tally_);
    } else {
      priors[own] = static_cast<double>(size(own)) + alpha;
      priors[to] = static_cast<double>(size(to)) + alpha;
    }
  }
  return n_moved;
}

void Side::assign(const Labels& items, const Labels& parts, const Labels& columns) {
  for (const std::size_t column : columns) {
    if (size(column) == 0) clear_column(column);
  }
  for (std::size_t at = 0; at < items.size(); ++at) {
    std::size_t& label = labels_[items[at]];
    if (label == columns[parts[at]]) continue;
    weigher_->Weigher::move(tally_, items[at], label, columns[parts[at]]);
    label = columns[parts[at]];
  }
  survey();
}

double Side::log_prior() const {
  double sum = prior_.number_term(number_);
  for (const std::size_t k : occupied_) sum += prior_.size_term(size(k));
  return sum;
}

double Side::log_likelihood() const {
  std::array<double, kMostColumns> scores;
  weigher_->score(tally_, scores.data());
  return std::accumulate(scores.data(), scores.data() + tally_.width, 0.0);
}

Tally& Side::empty_trial(std::size_t width) {
  trial_.width = width;
  const std::size_t n_rows = weigher_->n_rows();
  for (std::size_t from = 0; from < width; from += kRowStep) {
    std::fill_n(&trial_.sizes[from], kRowStep, 0);
    for (std::size_t row = 0; row < n_rows; ++row)
      std::fill_n(trial_.stats.row(row) + from, kRowStep, 0.0);
  }
  return trial_;
}

double Side::trial_score() {
  weigher_->score(trial_, trial_.scores.data());
  double sum = 0;
  for (std::size_t k = 0; k < trial_.width; ++k) {
    sum += trial_.scores[k] + prior_.size_term(trial_.sizes[k]);
  }
  return sum;
}

double Side::score(const Labels& columns) {
  empty_trial(columns.size());
  for (std::size_t part = 0; part < columns.size(); ++part) add_to_trial(columns[part], part);
  return trial_score();
}

double Side::merged_score(const Labels& columns) {
  empty_trial(1);
  for (const std::size_t column : columns) add_to_trial(column, 0);
  return trial_score();
}

void Side::add_to_trial(std::size_t column, std::size_t part) {
  if (size(column) == 0) return;
  trial_.sizes[part] += size(column);
  const std::size_t n_rows = weigher_->n_rows();
  for (std::size_t row = 0; row < n_rows; ++row)
    trial_.stats(row, part) += tally_.stats(row, column);
}

Board::Board(const Model& model, const State& state, Monitor& monitor)
    : sides_{Side(model, kSamples, monitor), Side(model, kFeatures, monitor)} {
  reset(state);
}

void Board::reset(const State& state) {
  for (const Axis axis : {kSamples, kFeatures}) sides_[axis].reset(state[axis]);
  faced_ = kSamples;
  sides_[kSamples].count(sides_[kFeatures]);
}

Side& Board::face(Axis axis) {
  if (axis != faced_) sides_[axis].copy_blocks(sides_[faced_]);
  faced_ = axis;
  return sides_[axis];
}

double Board::log_posterior() const {
  return sides_[kSamples].log_prior() + sides_[kFeatures].log_prior() +
         sides_[faced_].log_likelihood();
}

}  // namespace bayesbiclust::lbm
