#include "bbc/draws.h"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "core/log_math.h"

namespace bayesbiclust::bbc {
namespace {

constexpr std::size_t kMostBytes = std::size_t{1} << 22U;

}  // namespace

Draws::Draws(std::size_t n_samples, std::size_t n_expected)
    : n_samples_(n_samples), spacing_(1 + n_samples * n_expected / (kMostBytes + 1)) {}

void Draws::add(const Partition& draw, const Labels& names, double log_trace) {
  if (hashes_.size() % spacing_ == 0) {
    for (const std::size_t label : draw.labels()) {
      stored_.push_back(static_cast<std::uint8_t>(names[label]));
    }
  }
  hashes_.push_back(draw.hash(draw.labels()));
  log_traces_.push_back(log_trace);
}

Labels Draws::labels(std::size_t stored) const {
  const std::uint8_t* first = &stored_[stored * n_samples_];
  return {first, first + n_samples_};
}

std::vector<std::size_t> Draws::ranked() const {
  std::unordered_map<std::uint64_t, std::size_t> visits;
  for (const std::uint64_t hash : hashes_) ++visits[hash];
  std::vector<std::pair<std::size_t, double>> merits;
  std::vector<std::size_t> order(n_stored());
  merits.reserve(order.size());
  for (std::size_t s = 0; s < order.size(); ++s) {
    order[s] = s;
    merits.emplace_back(visits[hashes_[s * spacing_]], log_traces_[s * spacing_]);
  }
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return merits[a] > merits[b]; });
  std::vector<std::size_t> distinct;
  for (const std::size_t s : order) {
    if (visits.erase(hashes_[s * spacing_]) > 0) distinct.push_back(s);
  }
  return distinct;
}

LogMean Draws::log_frequency(std::size_t stored) const {
  std::vector<double> log_hits;
  log_hits.reserve(hashes_.size());
  for (const std::uint64_t hash : hashes_) {
    log_hits.push_back(hash == hashes_[stored * spacing_] ? 0 : kLogZero);
  }
  return log_mean(log_hits);
}

}  // namespace bayesbiclust::bbc
