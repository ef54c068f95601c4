// The kernel of a mixture of normal groups with one covariance.
#pragma once

#include <cstring>

#include "core/exp_loops.h"
#include "core/lanes.h"

namespace bayesbiclust::loops {

// The samples from `i` on, as many as there are lanes.
template <typename Lanes>
class GroupColumns {
 public:
  using Real = typename Lanes::Real;

  BAYESBICLUST_INLINE GroupColumns(const GroupTables& tables, std::size_t i) : t_(tables), i_(i) {}

  // Writes the log weights without their logarithms. Those are of the groups' sizes without the
  // sample, which wait in the place of the probabilities.
  BAYESBICLUST_INLINE void start_weights() const {
    // Keep a sample that is nearly a group or a direction of its own from being put at infinity.
    constexpr double kLeastRoom = 0.05;
    constexpr double kLeastOthers = 1e-3;
    Real length{};
    Real value;
    for (std::size_t c = 0; c < t_.n_axes; ++c) {
      read(t_.whitened, c, value);
      length += value * value;
    }
    // The products of the sample's residual with the sample, and with its own centre.
    Real with_sample = length;
    Real with_centre{};
    Real share;
    Real along;
    for (std::size_t g = 0; g < t_.n_groups && t_.shares != nullptr; ++g) {
      read(t_.shares, g, share);
      read(t_.along, g, along);
      read(t_.shared, g, value);
      with_sample -= share * along;
      with_centre += share * (along - value);
    }
    Real room = 1 - t_.own_weight * (with_sample - with_centre);
    at_least<Lanes>(room, Real{} + kLeastRoom);
    const Real stretch = t_.own_weight / room;
    for (std::size_t g = 0; g < t_.n_groups; ++g) {
      read(t_.along, g, along);
      Real distance = length - 2 * along + t_.centre_squares[g];
      Real others = Real{} + t_.sizes[g];
      if (t_.shares != nullptr) {
        read(t_.shares, g, share);
        read(t_.shared, g, value);
        const Real with_difference = value - along + with_sample;
        distance += with_difference * with_difference * stretch;
        others -= share;
        at_least<Lanes>(others, Real{} + kLeastOthers);
      }
      // A centre that rests on few samples is itself uncertain, which widens its group.
      value = distance * (-t_.sizes[g] * t_.sizes[g] / 2) / (others * (1 + others));
      write(t_.log_weights, g, value);
      write(t_.probabilities, g, others);
    }
  }

  BAYESBICLUST_INLINE void finish_weights(std::size_t g) const {
    Real others;
    read(t_.probabilities, g, others);
    Real with_own = 1 + others;
    Real width = with_own / others;
    Log::apply<Lanes>(with_own);
    Log::apply<Lanes>(width);
    Real weight;
    read(t_.log_weights, g, weight);
    weight += with_own - static_cast<double>(t_.n_axes) / 2 * width;
    write(t_.log_weights, g, weight);
  }

  BAYESBICLUST_INLINE void find_probabilities() const {
    // A smaller probability than that of this log weight vanishes beside 1.
    constexpr double kVanishing = -45;
    Real highest;
    Real value;
    read(t_.log_weights, 0, highest);
    for (std::size_t g = 1; g < t_.n_groups; ++g) {
      read(t_.log_weights, g, value);
      at_least<Lanes>(highest, value);
    }
    Real total{};
    for (std::size_t g = 0; g < t_.n_groups; ++g) {
      read(t_.log_weights, g, value);
      const Real gap = value - highest;
      value = gap;
      Exp::apply<Lanes>(value);
      value = gap < kVanishing ? Real{} : value;
      total += value;
      write(t_.probabilities, g, value);
    }
    for (std::size_t g = 0; g < t_.n_groups; ++g) {
      read(t_.probabilities, g, value);
      value /= total;
      write(t_.probabilities, g, value);
    }
  }

 private:
  BAYESBICLUST_INLINE void read(const double* table, std::size_t row, Real& value) const {
    std::memcpy(&value, table + row * t_.n_samples + i_, sizeof(Real));
  }

  BAYESBICLUST_INLINE void write(double* table, std::size_t row, const Real& value) const {
    std::memcpy(table + row * t_.n_samples + i_, &value, sizeof(Real));
  }

  const GroupTables& t_;
  std::size_t i_;
};

// Short loops overlap their steps better than one long loop does.
template <typename Lanes>
BAYESBICLUST_INLINE void weigh_groups(const GroupTables& given) {
  const GroupTables tables = given;  // a copy, which no store to a table can change
  for (std::size_t i = 0; i < tables.n_samples; i += Lanes::kCount)
    GroupColumns<Lanes>(tables, i).start_weights();
  for (std::size_t g = 0; g < tables.n_groups; ++g) {
    for (std::size_t i = 0; i < tables.n_samples; i += Lanes::kCount)
      GroupColumns<Lanes>(tables, i).finish_weights(g);
  }
  for (std::size_t i = 0; i < tables.n_samples; i += Lanes::kCount)
    GroupColumns<Lanes>(tables, i).find_probabilities();
}

}  // namespace bayesbiclust::loops
