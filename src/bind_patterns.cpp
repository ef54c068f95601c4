// The searches for coherent blocks, and for blocks that add up.
#include <Rcpp.h>

#include <numeric>
#include <stdexcept>
#include <vector>

#include "bind_convert.h"
#include "bind_dense.h"
#include "patterns/plaid.h"
#include "patterns/search.h"
#include "patterns/values.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)
using bind::size_at;

namespace {

patterns::Options to_pattern_options(const Rcpp::List& options) {
  return {options["least_variance"], options["most_variance"], options["noise_df"],
          options["most_deviation"], Rcpp::as<int>(options["least_members"])};
}

Rcpp::IntegerVector from_places(const std::vector<Size>& places) {
  return Rcpp::IntegerVector(places.begin(), places.end()) + 1;
}

}  // namespace

// The `cells` without their limits of detection, and a row that describes each of their `features`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_searched_values(const Rcpp::NumericMatrix& cells) {
  Rcpp::NumericMatrix kept = Rcpp::clone(cells);
  Eigen::Map<Eigen::MatrixXd> values(kept.begin(), kept.nrow(), kept.ncol());
  patterns::hide_limits(values);
  Dense table(values.cols(), 5);
  for (Size j = 0; j < values.cols(); ++j) {
    const patterns::Description one = patterns::describe(values.col(j));
    table.row(j) << static_cast<double>(one.n_observed), static_cast<double>(one.n_distinct),
        one.centre, one.spread, one.step;
  }
  Rcpp::NumericMatrix features = bind::from_dense(table);
  Rcpp::colnames(features) = Rcpp::CharacterVector{"n", "distinct", "centre", "spread", "step"};
  return Rcpp::List::create(Rcpp::_["cells"] = kept, Rcpp::_["features"] = features);
}

// `cells` are standardised points x tracks. `options` has patterns::Options and patterns::Effort.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_coherent_blocks(const Rcpp::NumericMatrix& cells, const Rcpp::List& options,
                               const Rcpp::List& run) {
  const patterns::Side points(bind::view(cells));
  const patterns::Side tracks(bind::view(cells).transpose());
  const patterns::Options rules = to_pattern_options(options);
  const patterns::Effort effort{Rcpp::as<int>(options["n_seeds"]), Rcpp::as<int>(options["n_kept"]),
                                size_at(run, "seed")};
  Monitor monitor(bind::poll_r(R_NilValue));
  Rcpp::List found;
  for (const patterns::Block& block :
       patterns::find_coherent(points, tracks, rules, effort, {size_at(run, "threads"), monitor})) {
    using Rcpp::_;
    found.push_back(Rcpp::List::create(_["points"] = from_places(block.points),
                                       _["tracks"] = from_places(block.tracks),
                                       _["profile"] = bind::from_vector(block.profile),
                                       _["offsets"] = bind::from_vector(block.offsets),
                                       _["slopes"] = bind::from_vector(block.slopes),
                                       _["variance"] = block.variance, _["score"] = block.score));
  }
  return found;
}

// How each row of the `cells` fits a `block`. Their columns are its tracks or, with `as_tracks`,
// its points.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_to_block(const Rcpp::NumericMatrix& cells, const Rcpp::List& block,
                            bool as_tracks, const Rcpp::List& options) {
  std::vector<Size> all(static_cast<std::size_t>(cells.ncol()));
  std::iota(all.begin(), all.end(), 0);
  const patterns::Block own{all,
                            all,
                            bind::to_vector(block["profile"]),
                            bind::to_vector(block["offsets"]),
                            bind::to_vector(block["slopes"]),
                            block["variance"]};
  if ((as_tracks ? own.profile : own.slopes).size() != cells.ncol()) {
    throw std::invalid_argument("The cells do not match the block.");
  }
  const patterns::Fits fits = (as_tracks ? patterns::fit_tracks : patterns::fit_points)(
      patterns::Side(bind::view(cells).transpose()), own, to_pattern_options(options));
  using Rcpp::_;
  return Rcpp::List::create(_["log_ratios"] = bind::from_vector(fits.log_ratios),
                            _["offsets"] = bind::from_vector(fits.offsets),
                            _["slopes"] = bind::from_vector(fits.slopes));
}

// `table` has the `cells` and the `weights` of both sides. The `start` has `samples`, `features`
// and `heights`. `options` has the `seed` and patterns::PlaidOptions; if it is empty, only the
// samples move.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_plaid(const Rcpp::List& table, const Rcpp::List& start,
                         const Rcpp::List& options) {
  const Rcpp::List weights = table["weights"];
  const patterns::Table cells(bind::to_dense(table["cells"]),
                              {bind::to_vector(weights[0]), bind::to_vector(weights[1])});
  patterns::Plaid plaid{{bind::to_dense(start["samples"]), bind::to_dense(start["features"])},
                        bind::to_vector(start["heights"])};
  if (options.containsElementNamed("work")) {
    Monitor monitor(bind::poll_r(R_NilValue));
    Random random({size_at(options, "seed")});
    plaid = patterns::search_plaid(
        cells, plaid, {options["noise"], Rcpp::as<int>(options["most_blocks"]), options["work"]},
        random, monitor);
  } else {
    patterns::move_members(cells, kSamples, plaid);
  }
  using Rcpp::_;
  return Rcpp::List::create(_["samples"] = bind::from_dense(plaid.members[kSamples]),
                            _["features"] = bind::from_dense(plaid.members[kFeatures]),
                            _["heights"] = bind::from_vector(plaid.heights));
}
