#include "lbm/family.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "core/log_gamma.h"

namespace bayesbiclust::lbm {
namespace {

constexpr double kPi = 3.14159265358979324;
constexpr double kTiny = 1e-300;

class Levels final : public Family {
 public:
  Levels(const std::vector<double>& prior, const std::vector<double>& totals)
      : total_(log_rising(std::accumulate(prior.begin(), prior.end(), 0.0),
                          std::accumulate(totals.begin(), totals.end(), 0.0))) {
    for (std::size_t l = 0; l < prior.size(); ++l)
      levels_.push_back(log_rising(prior[l], totals[l]));
  }

  void score(const BlockTable& blocks, const double* added, const double* signs, bool with_counts,
             double* scores) const override {
    const std::size_t n_levels = levels_.size();
    const std::size_t stride = blocks.stats.cols();
    const std::size_t n_rows = blocks.n_groups * n_levels;
    for (std::size_t k = 0; k < blocks.width; ++k) {
      const auto count = [column = blocks.stats.row(0) + k, sign = signs[k], added, stride](
                             std::size_t row) { return column[row * stride] + sign * added[row]; };
      double score = 0;
      for (std::size_t l = 0; l < n_levels; ++l) {
        score += levels_[l].sum(l, n_rows, n_levels, count);
      }
      if (with_counts) {
        score -= total_.sum(0, n_rows, n_levels, [&](std::size_t row) {
          double total = 0;
          for (std::size_t l = 0; l < n_levels; ++l) total += count(row + l);
          return total;
        });
      }
      scores[k] = score;
    }
  }

  double count_term(double count) const override { return -total_(count); }

  const std::vector<CountTable>* tables() const override { return &levels_; }

  void best_coefficients(const double* stats, double* coefficients) const override {
    const double total = std::accumulate(stats, stats + levels_.size(), kTiny);
    for (std::size_t l = 0; l < levels_.size(); ++l) {
      coefficients[l] = std::log(std::max(stats[l] / total, kTiny));
    }
  }

 private:
  CountTable total_;
  std::vector<CountTable> levels_;
};

class Gaussian final : public Family {
 public:
  Gaussian(double xi, double tau2, double gamma, double delta, double n_cells,
           const Kernels& kernels)
      : terms_{{1 / tau2, xi / tau2, xi * xi / tau2 + gamma}, delta, gamma},
        by_count_(
            [=, base = delta / 2 * std::log(gamma) - log_gamma(delta / 2)](double n) {
              return base + log_gamma((n + delta) / 2) -
                     (n * std::log(kPi) + std::log1p(n * tau2) -
                      (n + delta) * std::log(n + 1 / tau2)) /
                         2;
            },
            n_cells),
        kernels_(kernels) {}

  void score(const BlockTable& blocks, const double* added, const double* signs, bool with_counts,
             double* scores) const override {
    kernels_.normal_scores(blocks.stats, blocks.n_groups, blocks.width, added, signs, terms_,
                           scores);
    if (!with_counts) return;
    for (std::size_t k = 0; k < blocks.width; ++k) {
      scores[k] += by_count_.sum(0, 3 * blocks.n_groups, 3, [&](std::size_t row) {
        return blocks.stats(row, k) + signs[k] * added[row];
      });
    }
  }

  double count_term(double count) const override { return by_count_(count); }

  void best_coefficients(const double* stats, double* coefficients) const override {
    const double count = std::max(stats[0], kTiny);
    const double mean = stats[1] / count;
    const double variance = std::max(stats[2] / count - mean * mean, 1e-14);
    coefficients[0] = -(mean * mean / variance + std::log(2 * kPi * variance)) / 2;
    coefficients[1] = mean / variance;
    coefficients[2] = -0.5 / variance;
  }

 private:
  NormalTerms terms_;
  CountTable by_count_;
  const Kernels& kernels_;
};

class Poisson final : public Family {
 public:
  Poisson(double shape, double rate, double total, const Kernels& kernels)
      : shape_(shape), rate_(rate), by_sum_(log_rising(shape, total)), kernels_(kernels) {}

  void score(const BlockTable& blocks, const double* added, const double* signs,
             bool /*with_counts*/, double* scores) const override {
    std::fill_n(scores, blocks.width, static_cast<double>(blocks.n_groups) * base_);
    std::array<double, kMostColumns> logs;
    const std::size_t padded = padded_width(blocks.width);
    for (std::size_t row = 0; row < 2 * blocks.n_groups; row += 2) {
      for (std::size_t k = 0; k < padded; ++k) {
        logs[k] = std::max(blocks.stats(row, k) + signs[k] * added[row], 0.0) + rate_;
      }
      kernels_.log(logs.data(), padded);
      for (std::size_t k = 0; k < blocks.width; ++k) {
        // Rounding can take a sum beyond 2^53 below zero.
        const double sum = std::max(blocks.stats(row + 1, k) + signs[k] * added[row + 1], 0.0);
        scores[k] += by_sum_(sum) - (sum + shape_) * logs[k];
      }
    }
  }

  double count_term(double /*count*/) const override { return 0; }

  void best_coefficients(const double* stats, double* coefficients) const override {
    const double rate = std::max(stats[1] / std::max(stats[0], kTiny), kTiny);
    coefficients[0] = -rate;
    coefficients[1] = std::log(rate);
  }

 private:
  double shape_;
  double rate_;
  double base_ = shape_ * std::log(rate_);
  CountTable by_sum_;
  const Kernels& kernels_;
};

}  // namespace

std::unique_ptr<Family> make_family(const Cells& cells, const std::vector<double>& prior,
                                    const Kernels& kernels) {
  if (prior.size() != (cells.kind() == Kind::kGaussian ? 4 : cells.n_stats())) {
    throw std::invalid_argument("The prior does not suit the family.");
  }
  const std::vector<double>& totals = cells.totals();
  if (cells.kind() == Kind::kLevels) return std::make_unique<Levels>(prior, totals);
  if (cells.kind() == Kind::kPoisson) {
    return std::make_unique<Poisson>(prior[0], prior[1], totals[1], kernels);
  }
  return std::make_unique<Gaussian>(prior[0], prior[1], prior[2], prior[3], totals[0], kernels);
}

}  // namespace bayesbiclust::lbm
