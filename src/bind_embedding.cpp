// The principal components of a design, which has the `values`, each column's mean as `centre`,
// and its `weights`. A missing cell counts as its column's mean.
#include <Rcpp.h>

#include <cmath>
#include <limits>
#include <string>

#include "bind_columns.h"
#include "bind_convert.h"
#include "bind_dense.h"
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
  Vector squares(Axis axis) const {
    Vector by_sample = Vector::Zero(n_samples);
    Vector by_column(centre.size());
    double of_zeros = 0;
    for (Size j = 0; j < centre.size(); ++j) {
      if (j % 64 == 0) Rcpp::checkUserInterrupt();
      const auto column = static_cast<std::size_t>(j);
      const double mean = centre[j];
      const double weight = weights[j] * weights[j];
      const double of_zero = columns.n_implicit(column) > 0 ? weight * mean * mean : 0;
      double sum = of_zero * static_cast<double>(columns.n_implicit(column));
      columns.for_stored(column, [&](std::size_t row, double value) {
        const double square = std::isnan(value) ? 0 : weight * (value - mean) * (value - mean);
        by_sample[static_cast<Size>(row)] += square - of_zero;
        sum += square;
      });
      of_zeros += of_zero;
      by_column[j] = sum;
    }
    return axis == kFeatures ? by_column : Vector((by_sample.array() + of_zeros).max(0));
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
  const Vector squares = data.squares(side);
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
Rcpp::NumericVector cpp_space_lengths(const Rcpp::List& design) {
  return bind::from_vector(WeightedCells(design).squares(kSamples));
}

// The design times `by_feature`, and its transpose times `by_sample`, in single precision.
// [[Rcpp::export(rng = false)]]
Rcpp::List probe_single_products(const Rcpp::List& design, const Rcpp::NumericMatrix& by_feature,
                                 const Rcpp::NumericMatrix& by_sample, const std::string& kernels) {
  const WeightedCells data(design);
  Monitor monitor(bind::poll_r(R_NilValue));
  const Workers workers{2, monitor};
  const auto cells = data.in_single(data.squares(kFeatures).sum(), workers, find_kernels(kernels));
  return Rcpp::List::create(bind::from_dense(cells.times(bind::to_dense(by_feature), workers)),
                            bind::from_dense(cells.cross(bind::to_dense(by_sample), workers)));
}
