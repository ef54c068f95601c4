#include "lbm/division.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "core/log_math.h"

namespace bayesbiclust::lbm {

void Division::gather(const Side& side, const Labels& columns, Random& random) {
  std::array<std::uint8_t, kMostColumns> ranks{};  // 0 for the other columns
  for (std::size_t part = 0; part < columns.size(); ++part) {
    ranks[columns[part]] = static_cast<std::uint8_t>(part + 1);
  }
  const Labels& labels = side.labels();
  items_.resize(labels.size());
  std::size_t n = 0;
  for (std::size_t i = 0; i < labels.size(); ++i) {
    items_[n] = i;
    n += static_cast<std::size_t>(ranks[labels[i]] != 0);
  }
  items_.resize(n);
  random.shuffle(items_);
  parts_.resize(n);
  gathered_.resize(n);
  for (std::size_t at = 0; at < n; ++at) gathered_[at] = ranks[labels[items_[at]]] - 1U;
}

double Division::allocate(Side& side, std::size_t n_parts, Random& random) {
  return deal(side, n_parts, parts_, &random, kLogZero);
}

bool Division::is_likelier(Side& side, std::size_t n_parts, double least) {
  return least < 0 && deal(side, n_parts, gathered_, nullptr, least) > least;
}

double Division::deal(Side& side, std::size_t n_parts, Labels& parts, Random* random,
                      double least) {
  constexpr std::size_t kBetweenLooks = 8;  // items, since each look costs a logarithm
  trial_ = &side.empty_trial(n_parts);
  Weigher& weigher = side.weigher();
  weigher.prepare(*trial_);
  std::array<double, kMostColumns> priors;
  std::array<double, kMostColumns> weights;
  std::fill_n(priors.begin(), padded_width(n_parts), side.prior().alpha());
  LogProduct probability;
  double log_small = 0;
  for (std::size_t at = 0; at < items_.size(); ++at) {
    side.monitor().check_at(at);
    const double total =
        weigher.weigh(*trial_, items_[at], kNoLabel, priors.data(), weights.data());
    if (random != nullptr && n_parts == 2) {
      parts[at] = static_cast<std::size_t>(random->uniform() * total > weights[0]);
    } else if (random != nullptr) {
      parts[at] = random->categorical(weights.data(), n_parts, total);
    }
    const double share = weights[parts[at]] / total;
    if (share > 1e-100) {
      probability.multiply(share);
    } else {
      log_small += std::log(share);
    }
    weigher.move(*trial_, items_[at], kNoLabel, parts[at]);
    ++priors[parts[at]];
    const bool looks = least > kLogZero && at % kBetweenLooks == kBetweenLooks - 1;
    if (looks && probability.value() + log_small <= least) break;
  }
  return probability.value() + log_small;
}

void Division::halve(Side& side, Random& random) {
  for (std::size_t& part : parts_) part = random.below(2);
  deal(side, 2, parts_, nullptr, kLogZero);
}

void Division::refine(Side& side) {
  constexpr std::size_t kPasses = 10;
  // At first the parts' sizes are ignored, or the larger would swallow the other.
  constexpr std::size_t kEvenPasses = 4;
  Weigher& weigher = side.weigher();
  std::array<double, kMostColumns> priors{};
  std::array<double, kMostColumns> weights;
  for (std::size_t pass = 0; pass < kPasses; ++pass) {
    bool moved = false;
    for (std::size_t at = 0; at < items_.size(); ++at) {
      side.monitor().check_at(at);
      const std::size_t own = parts_[at];
      for (std::size_t k = 0; k < trial_->width; ++k) {
        const auto size = static_cast<double>(trial_->sizes[k] - (k == own ? 1 : 0));
        priors[k] = pass < kEvenPasses ? 1 : size + side.prior().alpha();
      }
      weigher.weigh(*trial_, items_[at], own, priors.data(), weights.data());
      weights[own] *= 1 + 1e-9;
      parts_[at] = largest_at(weights.data(), trial_->width);
      if (parts_[at] == own) continue;
      weigher.move(*trial_, items_[at], own, parts_[at]);
      moved = true;
    }
    if (!moved && pass >= kEvenPasses) break;
    if (!moved) pass = kEvenPasses - 1;
  }
}

void Division::apply(Side& side, const Labels& columns) const {
  std::size_t n_moving = 0;
  for (std::size_t at = 0; at < items_.size(); ++at) {
    n_moving += static_cast<std::size_t>(parts_[at] != gathered_[at]);
  }
  const bool swaps = columns.size() == 2 && 2 * n_moving > items_.size();
  side.assign(items_, parts_, swaps ? Labels{columns[1], columns[0]} : columns);
}

void Division::merge(Side& side, std::size_t column) const {
  side.assign(items_, Labels(items_.size(), 0), {column});
}

bool Division::is_unchanged() const {
  return parts_ == gathered_ ||
         std::equal(parts_.begin(), parts_.end(), gathered_.begin(), std::not_equal_to<>());
}

bool Division::divides() const {
  return std::adjacent_find(parts_.begin(), parts_.end(), std::not_equal_to<>()) != parts_.end();
}

}  // namespace bayesbiclust::lbm
