#include "modules/correlation.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/random.h"

namespace bayesbiclust::modules {

namespace {

constexpr double kNone = std::numeric_limits<double>::quiet_NaN();

// Some genes by row, each centred and of unit length over its observed cells. Missing cells are 0.
class Profiles {
 public:
  Profiles(const Expression& data, const std::size_t* genes, std::size_t n)
      : values_(Dense::Zero(static_cast<Size>(n), data.n_samples)), observed_(values_) {
    for (Size g = 0; g < values_.rows(); ++g) {
      data.read(genes[g], values_.row(g).data());
      auto row = values_.row(g).array();
      auto seen = observed_.row(g).array();
      seen = (!row.isNaN()).cast<double>();
      const double mean = (seen > 0).select(row, 0).sum() / std::max(seen.sum(), 1.0);
      row = (seen > 0).select(row - mean, 0);
      values_.row(g).stableNormalize();
    }
    is_complete_ = (observed_.array() > 0).all();
  }

  // These genes x the other's. Each pair is over the samples that have both.
  Dense pearson(const Profiles& other, Size least_samples) const {
    const auto inner = [](const Dense& a, const Dense& b) -> Dense {
      return product(a, Dense(b.transpose()));
    };
    Dense products = inner(values_, other.values_);
    if (is_complete_ && other.is_complete_) return products;
    const Dense counts = inner(observed_, other.observed_);
    const Dense sums = inner(values_, other.observed_);
    const Dense other_sums = inner(observed_, other.values_);
    const Dense squares = inner(values_.cwiseAbs2(), other.observed_);
    const Dense other_squares = inner(observed_, other.values_.cwiseAbs2());
    const auto n = counts.array();
    const auto spread = squares.array() - sums.array().square() / n;
    const auto other_spread = other_squares.array() - other_sums.array().square() / n;
    // A gene may be constant on the shared samples, which leaves only rounding.
    constexpr double kRounding = 1e-12;
    const auto covariance = products.array() - sums.array() * other_sums.array() / n;
    return (n >= static_cast<double>(least_samples) && spread.min(other_spread) > kRounding)
        .select(covariance / (spread * other_spread).sqrt(), kNone);
  }

 private:
  Dense values_;
  Dense observed_;
  bool is_complete_;
};

Dense fisher(Dense correlations) {
  // Copies of a gene would otherwise be infinitely correlated.
  constexpr double kMost = 0.999;
  const auto missing = correlations.array().isNaN().eval();
  const auto r = missing.select(0, correlations.array()).min(kMost).max(-kMost);
  correlations = (1 + r) / (1 - r);
  available_kernels().front().log(correlations.data(),
                                  static_cast<std::size_t>(correlations.size()));
  return missing.select(kNone, correlations.array() / 2);
}

}  // namespace

Dense correlate(const Expression& data, const Genes& genes) {
  const Profiles profiles(data, genes.data(), genes.size());
  return fisher(profiles.pearson(profiles, data.least_samples));
}

Moments background_moments(const Expression& data, Genes genes, Monitor& monitor) {
  constexpr std::size_t kMostGenes = 4096;
  constexpr std::size_t kCells = 65536;
  // Not the fit's seed, so that a data set has the same background in every fit and prediction.
  Random random({0});
  random.shuffle(genes);
  genes.resize(std::min(genes.size(), kMostGenes));
  Moments moments;
  for (auto from = genes.begin(); from != genes.end();) {
    monitor.check();
    const auto to = from + std::min(static_cast<Size>(kCells / genes.size()), genes.end() - from);
    const Dense group = correlate(data, {from, to});
    for (Size a = 0; a < group.rows(); ++a) {
      for (Size b = 0; b < a; ++b) moments.add(group(a, b));
    }
    from = to;
  }
  return moments;
}

std::vector<Moments> link_moments(const Expression& data, const Genes& genes, const Genes& members,
                                  double centre, double scale, const Workers& workers) {
  constexpr std::size_t kBlock = 120;
  const Profiles module(data, members.data(), members.size());
  std::vector<Moments> moments(genes.size());
  const auto link_block = [&](std::size_t block) {
    workers.monitor.check();
    const std::size_t first = block * kBlock;
    const Profiles some(data, &genes[first], std::min(kBlock, genes.size() - first));
    const Dense links = fisher(some.pearson(module, data.least_samples));
    for (Size g = 0; g < links.rows(); ++g) {
      Moments own;
      for (Size m = 0; m < links.cols(); ++m) own.add((links(g, m) - centre) / scale);
      moments[first + static_cast<std::size_t>(g)] = own;
    }
  };
  parallel_for((genes.size() + kBlock - 1) / kBlock, workers.threads, workers.monitor, link_block);
  return moments;
}

}  // namespace bayesbiclust::modules
