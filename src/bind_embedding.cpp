// The principal components of a design, which has the `values`, each column's mean as `centre`,
// and its `weights`. A missing cell counts as its column's mean.
#include <Rcpp.h>

#include <cmath>
#include <limits>
#include <string>

#include "bind_columns.h"
#include "bind_convert.h"
#include "bind_dense.h"
#include "bind_passes.h"
#include "core/numeric_data.h"
#include "space/embedding.h"
#include "space/single_columns.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)
using bind::size_at;

namespace {

struct WeightedCells {
  explicit WeightedCells(const Rcpp::List& design)
      : n_samples(static_cast<Size>(size_at(design, "n_samples"))),
        columns(design["values"], static_cast<std::size_t>(n_samples)),
        centre(bind::to_vector(design["centre"])),
        weights(bind::to_vector(design["weights"])) {}

  // The sums of the cells' squares for each sample, or for each column.
  Vector squares(Axis axis, std::size_t threads) const {
    // A column's zeros that are not stored are counted at once, for all its samples.
    Vector of_zeros(centre.size());
    for (Size j = 0; j < centre.size(); ++j) {
      const bool has_zeros = columns.n_implicit(static_cast<std::size_t>(j)) > 0;
      of_zeros[j] = has_zeros ? std::pow(weights[j] * centre[j], 2) : 0;
    }
    const auto for_squares = [&](std::size_t column, std::size_t first, std::size_t end,
                                 const auto& add) {
      const auto j = static_cast<Size>(column);
      const double mean = centre[j];
      const double weight = weights[j] * weights[j];
      const double of_zero = of_zeros[j];
      columns.for_stored(column, first, end, [&](std::size_t row, double value) {
        add(row, (std::isnan(value) ? 0 : weight * (value - mean) * (value - mean)) - of_zero);
      });
    };
    const auto n = static_cast<std::size_t>(n_samples);
    if (axis == kSamples) {
      Vector sums = Vector::Constant(n_samples, of_zeros.sum());
      bind::for_stretches(columns, n, threads,
                          [&](std::size_t j, std::size_t first, std::size_t end) {
                            for_squares(j, first, end, [&](std::size_t row, double square) {
                              sums[static_cast<Size>(row)] += square;
                            });
                          });
      return sums.cwiseMax(0);
    }
    Vector sums = of_zeros * static_cast<double>(n);
    bind::for_columns(columns.size(), columns.n_stored(), threads, [&](std::size_t j) {
      double sum = 0;
      for_squares(j, 0, n, [&](std::size_t /*row*/, double square) { sum += square; });
      sums[static_cast<Size>(j)] += sum;
    });
    return sums.cwiseMax(0);
  }

  NumericData in_full() const {
    const auto read = [&](Size j, Vector& cells) {
      if (j % 64 == 0) Rcpp::checkUserInterrupt();
      columns.copy(static_cast<std::size_t>(j), cells.data());
      cells = cells.array().isNaN().select(0, weights[j] * (cells.array() - centre[j]));
    };
    return {n_samples, centre.size(), false, read};
  }

  // The cells have this `sum_of_squares`.
  space::SingleColumns in_single(double sum_of_squares, const Workers& workers,
                                 const Kernels& kernels) const {
    const double unit = std::sqrt(sum_of_squares / product_of(n_samples, centre.size()));
    const auto for_stored = [&](Size j, const auto& visit) {
      columns.for_stored(static_cast<std::size_t>(j), visit);
    };
    return {n_samples,  static_cast<double>(columns.n_stored()),
            for_stored, centre,
            weights,    unit > 0 ? unit : 1,
            workers,    kernels};
  }

  Size n_samples;
  bind::Columns columns;
  Vector centre;
  Vector weights;
};

}  // namespace

// See space::embed(). Wide values are held in single precision if they are `sparse` or are taken
// `from_features`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_space_embed(const Rcpp::List& design, int most, bool is_wide, bool from_features,
                           const Rcpp::List& run) {
  const WeightedCells data(design);
  const Axis side = from_features ? kFeatures : kSamples;
  const Vector squares = data.squares(side, size_at(run, "threads"));
  Monitor monitor(bind::poll_r(R_NilValue));
  const Workers workers{size_at(run, "threads"), monitor};
  Random random({size_at(run, "seed"), 0});
  const space::Embedding found = [&] {
    if (is_wide && (from_features || Rcpp::as<bool>(design["sparse"]))) {
      const auto cells = data.in_single(squares.sum(), workers, available_kernels().front());
      const auto times = [&](Axis axis, const Dense& by) {
        return axis == kSamples ? cells.times(by, workers) : cells.cross(by, workers);
      };
      return space::embed({times, side, squares, std::numeric_limits<float>::epsilon()}, most, true,
                          random, workers);
    }
    const NumericData cells = data.in_full();
    const auto times = [&](Axis axis, const Dense& by) { return cells.times(axis, by, workers); };
    return space::embed({times, side, squares, 0}, most, is_wide, random, workers);
  }();
  using Rcpp::_;
  return Rcpp::List::create(_["scores"] = bind::from_dense(found.scores),
                            _["loadings"] = bind::from_dense(found.loadings),
                            _["lengths"] = bind::from_vector(from_features ? Vector() : squares),
                            _["values"] = bind::from_vector(found.values), _["edge"] = found.edge,
                            _["converged"] = found.has_converged);
}

// Each sample's squared distance from the centre.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_space_lengths(const Rcpp::List& design, std::size_t threads) {
  return bind::from_vector(WeightedCells(design).squares(kSamples, threads));
}

// The design times `by_feature`, and its transpose times `by_sample`, in single precision.
// [[Rcpp::export(rng = false)]]
Rcpp::List probe_single_products(const Rcpp::List& design, const Rcpp::NumericMatrix& by_feature,
                                 const Rcpp::NumericMatrix& by_sample, const std::string& kernels) {
  const WeightedCells data(design);
  Monitor monitor(bind::poll_r(R_NilValue));
  const Workers workers{2, monitor};
  const auto cells =
      data.in_single(data.squares(kFeatures, 2).sum(), workers, find_kernels(kernels));
  return Rcpp::List::create(bind::from_dense(cells.times(bind::to_dense(by_feature), workers)),
                            bind::from_dense(cells.cross(bind::to_dense(by_sample), workers)));
}
