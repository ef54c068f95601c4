// Where a feature's statistics lie, with compile-time constants for the usual cases so that loops
// over its levels unroll.
#pragma once

#include <cstddef>
#include <type_traits>
#include <vector>

#include "core/categorical_data.h"
#include "core/number_rows.h"

namespace bayesbiclust::bbc {

template <std::size_t kValue>
using Fixed = std::integral_constant<std::size_t, kValue>;

template <typename Size>
struct Place {
  std::size_t feature;
  std::size_t first;  // slot
  Size width;         // the number of statistics
  bool has_missing;   // whether the slot after them counts missing cells
};

// Calls body(the feature's place).
template <typename Body>
inline void with_place(const CategoricalData& data, std::size_t feature, const Body& body) {
  const std::size_t n_levels = data.n_levels(feature);
  const std::size_t first = data.first_slot(feature);
  const bool has_missing = data.has_missing(feature);
  if (n_levels == 2) {
    body(Place<Fixed<2>>{feature, first, {}, has_missing});
  } else if (n_levels == 3) {
    body(Place<Fixed<3>>{feature, first, {}, has_missing});
  } else {
    body(Place<std::size_t>{feature, first, n_levels, has_missing});
  }
}

template <typename Body>
inline void with_place(const NumberRows& /*data*/, std::size_t feature, const Body& body) {
  body(Place<Fixed<NumberRows::kMissingSize>>{feature, NumberRows::first_slot(feature), {}, true});
}

// Calls body(place) for feature_at(0), ..., feature_at(n - 1). If all features are alike, their
// layout is looked up only once.
template <typename Data, typename FeatureAt, typename Body>
__attribute__((flatten)) inline void for_places(const Data& data, std::size_t n,
                                                const FeatureAt& feature_at, const Body& body) {
  if constexpr (std::is_same_v<Data, CategoricalData>) {
    const auto loop = [&](auto width) {
      for (std::size_t at = 0; at < n; ++at) {
        const std::size_t j = feature_at(at);
        body(Place<decltype(width)>{j, j * width, width, false});
      }
    };
    if (data.common_width() == 2) return loop(Fixed<2>{});
    if (data.common_width() == 3) return loop(Fixed<3>{});
  }
  for (std::size_t at = 0; at < n; ++at) with_place(data, feature_at(at), body);
}

template <typename Data, typename Body>
inline void for_places(const Data& data, const std::vector<std::size_t>& features,
                       const Body& body) {
  const std::size_t* list = features.data();
  const auto feature_at = [list](std::size_t at) { return list[at]; };
  for_places(data, features.size(), feature_at, body);
}

template <typename Data, typename Body>
inline void for_places(const Data& data, const Body& body) {
  const auto feature_at = [](std::size_t at) { return at; };
  for_places(data, data.n_features(), feature_at, body);
}

}  // namespace bayesbiclust::bbc
