// The data and priors of BBC1 or BBC2 (Yan, Wu, Li and Liu, sections 3.1 and 3.2).
// All tasks share one model and only read it.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "bbc/clustering.h"
#include "core/categorical_data.h"
#include "core/dirichlet_categorical.h"
#include "core/kernels.h"
#include "core/monitor.h"

namespace bayesbiclust::bbc {

enum class Selection {
  kMarkers,   // BBC1: a feature differs between all clusters, or between none
  kPatterns,  // BBC2: each cluster has its own distribution for a feature, or the background's
};

struct Model {
  Selection selection;
  CategoricalData data;
  DirichletCategorical family;
  std::vector<double> feature_prior;  // pi_S, by feature
  double null_prior;                  // gamma_0
  const Kernels& kernels;
};

// All samples start unplaced. `model` and `monitor` must outlive the result.
std::unique_ptr<Clustering> make_clustering(const Model& model, std::size_t n_clusters,
                                            Monitor& monitor);

}  // namespace bayesbiclust::bbc
