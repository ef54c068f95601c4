// What a feature's neighbours in the graph say of its membership.
#pragma once

#include "gbc/model.h"

namespace bayesbiclust::gbc {

// See CellModel::prior_odds(). A feature's prior log odds are linear in the share of its neighbours
// that are members. The slope is fitted, so a graph that is no guide has no effect.
Array neighbour_odds(const Edges& edges, const Array& members, double share);

}  // namespace bayesbiclust::gbc
