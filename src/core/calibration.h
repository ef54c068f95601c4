// Membership probabilities for the factors of a posterior mode.
//
// The mode shrinks weak members to nothing. Here each score and loading is estimated again without
// shrinkage, given the others, and judged by its factor's two-group mixture. The sides take turns,
// each using the other's posterior means.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "core/lines.h"
#include "core/low_rank.h"
#include "core/normal_sums.h"
#include "core/two_groups.h"

namespace bayesbiclust {

struct Memberships {
  Factors means;
  Factors members;  // probabilities
  std::array<std::vector<TwoGroups>, 2> mixtures;
  // For CellModel::mixture_scale().
  std::array<double, 2> powers{0.5, 0.5};
  // How far each factor's log-likelihood gain over its members' cells exceeds what noise allows.
  Vector excess_gains;
};

// One sample's or feature's residuals, with the weights of its cells.
class Line {
 public:
  virtual ~Line() = default;

  virtual void load(Size item) = 0;
  // Before the loaded item's factors are estimated.
  virtual void refit_baseline(Size item) = 0;
  // The log-likelihood that a cell loses if `term` is taken out of its fitted value.
  virtual double loss(Size at, double term) const = 0;

  // The weighted least-squares estimate, and its variance, of a coefficient now at `value`.
  // The `regressor` has an entry for each cell.
  std::array<double, 2> estimate(const double* regressor, double value) const;

  // Takes `change` times the regressor from the residuals.
  void shift(const double* regressor, double change);

  double dispersion_ratio(double n_observed) const {
    return ratio_of_dispersion((weights * residuals.square()).sum(), n_observed);
  }

  Array residuals;
  Array weights;
};

// What a model says of its cells, given the means of the Memberships that it was made for.
class CellModel {
 public:
  virtual ~CellModel() = default;

  // `others` is factors x the other side's items, and outlives the line.
  virtual std::unique_ptr<Line> line(Axis axis, const Dense& others) = 0;

  // If all cells are normal, which lets the items share their sums.
  virtual std::optional<NormalCells> normal_cells() { return {}; }

  virtual double n_observed(Size feature) const = 0;
  virtual void scale_dispersion(Size feature, double ratio) = 0;

  // Whether the samples' depths can make up for a shift of all loadings.
  virtual bool has_depths() const { return false; }

  // Whether effects may grow with an item's level.
  virtual bool has_levels() const { return false; }
  // If so, what turns a mixture's values into those of each item: `power` is 0 for the same
  // absolute effect at every level, and 1 for the same relative one.
  virtual Vector mixture_scale(Axis /*axis*/, double /*power*/) const { return {}; }

  // From each feature's probability by its own cells, and the members' share: what its prior odds
  // are to be multiplied by.
  virtual Array prior_odds(const Array& members, double /*share*/) const {
    return Array::Ones(members.size());
  }
};

constexpr int kCalibrationRounds = 4;

// Starts from the factors in `memberships.means`.
void calibrate(CellModel& model, int rounds, Memberships& memberships, const Workers& workers);

// For new samples, from their scores in `memberships.means`. The features' side stays.
void calibrate_samples(CellModel& model, Memberships& memberships, const Workers& workers);

// The factors whose members fit better than chance allows, or that are too strong to be noise.
// `squares` are their sums of squares at unit noise.
std::vector<Size> real_factors(const Memberships& memberships, const Vector& squares);

}  // namespace bayesbiclust
