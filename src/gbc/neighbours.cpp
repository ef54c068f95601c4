#include "gbc/neighbours.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace bayesbiclust::gbc {

namespace {

constexpr int kRounds = 8;
constexpr int kSteps = 3;
constexpr double kSlopeRidge = 0.02;
constexpr double kLeastChance = 1e-15;

double logistic(double x) { return 1 / (1 + std::exp(-x)); }
double logit(double p) {
  p = std::clamp(p, kLeastChance, 1 - kLeastChance);
  return std::log(p / (1 - p));
}

// EM steps for the prior's intercept and slope, which is not negative.
void fit_prior(const Array& evidence, const Array& shares, Eigen::Vector2d& prior) {
  for (int step = 0; step < kSteps; ++step) {
    Eigen::Vector2d gradient(0, -kSlopeRidge * prior[1]);
    Eigen::Matrix2d curvature = Eigen::Vector2d(1, kSlopeRidge).asDiagonal();
    for (Size j = 0; j < evidence.size(); ++j) {
      const Eigen::Vector2d regressors(1, shares[j]);
      const double log_odds = prior.dot(regressors);
      const double chance = logistic(log_odds);
      const double error = logistic(log_odds + evidence[j]) - chance;
      gradient += error * regressors;
      curvature += std::max(chance * (1 - chance), std::abs(error) / 4) * regressors *
                   regressors.transpose();
    }
    prior += curvature.inverse() * gradient;
    prior[1] = std::max(prior[1], 0.0);
  }
}

}  // namespace

// Each end of an edge hears the other's probability without its own part in it, as in belief
// propagation. Otherwise a feature would hear its own evidence back, and any graph would seem good.
Array neighbour_odds(const Edges& edges, const Array& members, double share) {
  const Array evidence = members.unaryExpr(&logit) - logit(share);
  Array reach = Array::Constant(members.size(), 2);  // two neighbours more, of the usual share
  Eigen::Array<double, Eigen::Dynamic, 2> heard(edges.size(), 2);
  Size e = 0;
  for (const auto& [a, b] : edges) {
    ++reach[a];
    ++reach[b];
    heard.row(e++) << members[b] - share, members[a] - share;
  }
  Eigen::Vector2d prior(logit(share), 0);
  Array shares(members.size());
  for (int round = 0; round < kRounds; ++round) {
    shares.setZero();
    e = 0;
    for (const auto& [a, b] : edges) {
      shares[a] += heard(e, 0) / reach[a];
      shares[b] += heard(e++, 1) / reach[b];
    }
    fit_prior(evidence, shares, prior);
    const auto without = [&](Size j, double part) {
      return logistic(evidence[j] + prior[0] + prior[1] * (shares[j] - part / reach[j])) - share;
    };
    e = 0;
    for (const auto& [a, b] : edges) {
      heard.row(e) = Eigen::Array2d(without(b, heard(e, 1)), without(a, heard(e, 0)));
      ++e;
    }
  }
  return (prior[0] + prior[1] * shares - logit(share)).min(20).max(-20).exp();
}

}  // namespace bayesbiclust::gbc
