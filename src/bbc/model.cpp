#include "bbc/model.h"

#include "bbc/marker_clustering.h"
#include "bbc/pattern_clustering.h"

namespace bayesbiclust::bbc {

std::unique_ptr<Clustering> make_clustering(const Model& model, std::size_t n_clusters,
                                            Monitor& monitor) {
  if (model.selection == Selection::kMarkers) {
    return std::make_unique<MarkerClustering>(model, n_clusters, monitor);
  }
  return std::make_unique<PatternClustering>(model, n_clusters, monitor);
}

}  // namespace bayesbiclust::bbc
