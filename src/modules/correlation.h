// Fisher-transformed correlations between the genes of one data set, a few genes at a time.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "core/dense.h"
#include "modules/model.h"

namespace bayesbiclust::modules {

struct Expression {
  Size n_samples;
  // Two genes that share fewer observed samples have no correlation.
  Size least_samples;
  // Writes a gene's values over zeros, with NaN for a missing cell. It may run on any thread.
  std::function<void(std::size_t, double*)> read;
};

using Genes = std::vector<std::size_t>;

// genes x genes. A pair that has no correlation is NaN.
Dense correlate(const Expression& data, const Genes& genes);

// Of all pairs of up to 256 genes, and otherwise of a fixed sample of about 30,000 pairs.
Moments background_moments(const Expression& data, Genes genes, Monitor& monitor);

// For each of `genes`, of its correlations with `members`, less `centre` and over `scale`.
std::vector<Moments> link_moments(const Expression& data, const Genes& genes, const Genes& members,
                                  double centre, double scale, const Workers& workers);

}  // namespace bayesbiclust::modules
