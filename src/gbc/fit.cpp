#include "gbc/fit.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

#include "gbc/cells.h"
#include "gbc/screen.h"
#include "gbc/shrinkage.h"

namespace bayesbiclust::gbc {

namespace {

// The values of nu_1 or log nu_4: the given ones, or steps around a centre.
class Ladder {
 public:
  Ladder(std::vector<double> given, double centre)
      : values_(std::move(given)), is_given_(!values_.empty()) {
    constexpr int kRungs = 12;
    constexpr double kStep = 0.4;
    for (int rung = -kRungs; !is_given_ && rung <= kRungs; ++rung)
      values_.push_back(centre + kStep * rung);
    const auto nearer = [&](double a, double b) {
      return std::abs(a - centre) < std::abs(b - centre);
    };
    first_ = std::min_element(values_.begin(), values_.end(), nearer) - values_.begin();
  }

  Size first() const { return first_; }
  Size size() const { return static_cast<Size>(values_.size()); }
  bool is_given() const { return is_given_; }
  double operator[](Size rung) const { return values_[static_cast<std::size_t>(rung)]; }

 private:
  std::vector<double> values_;
  bool is_given_;
  Size first_;
};

// Walks over the grid of penalties towards a lower BIC, each setting from the best mode so far.
class Search {
 public:
  Search(const Problem& problem, const Options& options, const Start& start, const Workers& workers)
      : problem_(problem),
        options_(options),
        start_(start),
        workers_(workers),
        ladders_{Ladder(options.loading_penalties, start.penalties.loadings),
                 Ladder(logs(options.score_penalties), std::log(start.penalties.scores))} {}

  Fit run() {
    visit({ladders_[0].first(), ladders_[1].first()});
    for (std::size_t before = 0; before < tried_.size();) {
      before = tried_.size();
      for (std::size_t side = 0; side < 2; ++side) {
        if (ladders_[side].is_given()) {
          for (Size rung = 0; rung < ladders_[side].size(); ++rung) visit_rung(side, rung);
        } else if (fit_.path[fit_.chosen].n_lost > 0) {
          // Either penalty may be what loses the factor, so they are lightened in turns.
          visit_rung(side, best_[side] - 1);
        } else if (!walk(side, 1)) {
          walk(side, -1);
        }
      }
    }
    return std::move(fit_);
  }

 private:
  using Rungs = std::array<Size, 2>;

  static std::vector<double> logs(std::vector<double> values) {
    for (double& value : values) value = std::log(value);
    return values;
  }

  Size count_lost(const State& state) const {
    const std::vector<Size> live = state.live_factors();
    Size lost = 0;
    for (Size c = 0; c < state.n_factors(); ++c) {
      const bool must_stay =
          (options_.is_fixed || options_.calibrates) && start_.excess_gains[c] > 0;
      if (must_stay && !std::binary_search(live.begin(), live.end(), c)) ++lost;
    }
    return lost;
  }

  // Goes along one ladder for as long as that gains, and returns whether it did. After two gains it
  // takes two rungs at a time, until such a stride fails.
  bool walk(std::size_t side, Size direction) {
    const auto step = [&](Size length) {
      return visit_rung(side, best_[side] + direction * length);
    };
    if (!step(1)) return false;
    if (!step(1)) return true;
    while (step(2)) {
    }
    step(1);
    return true;
  }

  // Returns whether the search moves there.
  bool visit_rung(std::size_t side, Size rung) {
    if (rung < 0 || rung >= ladders_[side].size() || rung == best_[side]) return false;
    Rungs rungs = best_;
    rungs[side] = rung;
    visit(rungs);
    return best_ == rungs;
  }

  void visit(const Rungs& rungs) {
    if (!tried_.insert(rungs).second) return;
    const Penalties penalties{ladders_[0][rungs[0]], std::exp(ladders_[1][rungs[1]])};
    // A factor that is lost cannot come back.
    const bool is_warm = !fit_.path.empty() && fit_.path[fit_.chosen].n_lost == 0;
    State state = is_warm ? fit_.state : start_.state;
    if (!is_warm) settle_log_rates(problem_, penalties, state, workers_);
    Climb climb = Em(problem_, workers_).climb(penalties, options_.stopping, state);
    climb.log_likelihood += start_.likelihood_constant;
    const Size n_nonzero = (state.factors[kSamples].array() != 0).count() +
                           (state.factors[kFeatures].array() != 0).count();
    const double n_cells =
        product_of(problem_.n_samples(), problem_.n_features()) * problem_.data.observed_share();
    const Setting setting{
        penalties,
        climb,
        static_cast<Size>(state.live_factors().size()),
        n_nonzero,
        count_lost(state),
        static_cast<double>(n_nonzero) * std::log(n_cells) - 2 * climb.log_likelihood};
    fit_.path.push_back(setting);
    workers_.monitor.advance();
    const Setting& best = fit_.path[fit_.chosen];
    // While factors are lost, lighter penalties are the way to go.
    const auto rank = [](const Setting& one) {
      const double weight = one.penalties.loadings + std::log(one.penalties.scores);
      return std::tuple(one.n_lost, one.n_lost > 0 ? weight : 0, one.bic);
    };
    if (fit_.path.size() > 1 && !(rank(setting) < rank(best))) return;
    // A gain this small is only the last setting's further convergence, and leads nowhere.
    const double least_gain =
        std::max(2 * options_.stopping.tolerance *
                     static_cast<double>(problem_.n_samples() + problem_.n_features()),
                 1.0);
    if (fit_.path.size() == 1 || best.n_lost > 0 || setting.bic < best.bic - least_gain)
      best_ = rungs;
    fit_.chosen = fit_.path.size() - 1;
    fit_.state = std::move(state);
  }

  const Problem& problem_;
  const Options& options_;
  const Start& start_;
  Workers workers_;
  std::array<Ladder, 2> ladders_;
  std::set<Rungs> tried_;
  Rungs best_{};
  Fit fit_;
};

// Those that are less probable than zero.
void zero_weak_scores(const Problem& problem, const Penalties& penalties, State& state,
                      const Workers& workers) {
  const Dense loadings = state.factors[kFeatures].transpose();
  Cells cells(problem, kSamples);
  for (Size i = 0; i < problem.n_samples(); ++i) {
    workers.monitor.check();
    auto scores = state.factors[kSamples].row(i);
    cells.load(i, state.baseline.precisions);
    const Array natural = cells.natural(state.baseline, scores.transpose(), loadings);
    const double with = cells.evaluate(natural);
    for (Size c = 0; c < scores.size(); ++c) {
      const double without =
          cells.evaluate(natural - scores[c] * loadings.row(c).transpose().array());
      if (with - without < std::log1p(penalties.scores * std::abs(scores[c]))) scores[c] = 0;
    }
  }
}

}  // namespace

Fit fit(Problem& problem, const Options& options, Random& random, const Workers& workers) {
  Start start = find_start(problem, options.most_factors, options.is_fixed, random, workers);
  Fit result = Search(problem, options, start, workers).run();
  State& state = result.state;
  if (!options.is_fixed) {
    const Vector widths =
        factor_widths(problem, state.factors, state.baseline, start.typical_weights);
    std::vector<Size> wide;
    for (Size c = 0; c < widths.size(); ++c) {
      if (widths[c] >= kLeastWidth) wide.push_back(c);
    }
    if (static_cast<Size>(wide.size()) < widths.size()) {
      start.state.keep(wide);
      start.excess_gains = entries_of(start.excess_gains, wide);
      result = Search(problem, options, start, workers).run();
    }
  }
  state.keep(state.live_factors());
  result.is_full = start.is_full;
  result.n_started = start.state.n_factors();
  if (options.calibrates) {
    result.calibration =
        calibrate(problem, state, start.typical_weights, kCalibrationRounds, true, workers);
  }
  const Vector squares =
      factor_squares(problem, state.factors, state.baseline, start.typical_weights);
  result.explained =
      squares / (squares.sum() + product_of(problem.n_samples(), problem.n_features()));
  return result;
}

void score_samples(const Problem& problem, const Penalties& penalties, State& state,
                   const Workers& workers) {
  constexpr int kIterations = 8;
  state.factors[kSamples] = Dense::Zero(problem.n_samples(), state.factors[kFeatures].cols());
  state.baseline.depths = Dense::Zero(problem.n_samples(), problem.layers.cols());
  if (state.n_factors() + problem.layers.cols() == 0) return;
  const Em em(problem, workers);
  const auto iterate = [&](const Penalties& under) {
    for (int iteration = 0; iteration < kIterations; ++iteration) {
      em.update(kSamples, under, 0, state);
    }
  };
  // Zero is always a local mode, so the scores start from almost no penalty.
  iterate({penalties.loadings, 1e-6});
  zero_weak_scores(problem, penalties, state, workers);
  iterate(penalties);
}

}  // namespace bayesbiclust::gbc
