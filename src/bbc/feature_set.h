// The features of one family, with their data and priors. All tasks share them and only read them.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "bbc/part.h"
#include "core/categorical_data.h"
#include "core/gram.h"
#include "core/number_rows.h"

namespace bayesbiclust::bbc {

enum class Selection {
  kMarkers,   // BBC1: a feature differs between all clusters, or between none
  kPatterns,  // BBC2: each cluster has its own distribution for a feature, or the background's
};

// The prior of a cluster's own parameters, and that of the background's.
template <typename Family>
struct Priors {
  Family own;
  Family background;
};

class FeatureSet {
 public:
  explicit FeatureSet(std::vector<double> feature_prior)
      : feature_prior_(std::move(feature_prior)) {}
  virtual ~FeatureSet() = default;

  // pi_S, by feature.
  const std::vector<double>& feature_prior() const { return feature_prior_; }

  // The set must outlive the part.
  virtual std::unique_ptr<Part> make_part(Selection selection, Spread spread,
                                          const Setting& setting) const = 0;

  // The lowest weight of a Spread that is worth trying.
  virtual double least_weight(Selection selection) const = 0;

  // `weights` has one for each feature. `samples` must outlive the result.
  virtual std::unique_ptr<Gram> gram(const std::vector<std::size_t>& samples, const double* weights,
                                     const Kernels& kernels, Monitor& monitor) const = 0;

  // See association_weights().
  virtual std::vector<double> associations(std::size_t passes, Random& random,
                                           Monitor& monitor) const = 0;

 private:
  std::vector<double> feature_prior_;
};

// A set whose priors are of one family.
template <typename Family>
class FamilySet : public FeatureSet {
 public:
  using Data = typename Family::Data;

  FamilySet(Data data, std::vector<double> feature_prior)
      : FeatureSet(std::move(feature_prior)), data_(std::move(data)) {}

  const Data& data() const { return data_; }
  virtual Priors<Family> priors(Spread spread) const = 0;

 private:
  Data data_;
};

// With a `concentration`, the prior is the paper's symmetric one, and a Spread is ignored.
std::unique_ptr<FeatureSet> make_level_set(CategoricalData data, std::vector<double> feature_prior,
                                           std::optional<double> concentration);

// Counts, or measurements with a variance of 1.
std::unique_ptr<FeatureSet> make_number_set(NumberRows data, std::vector<double> feature_prior,
                                            bool are_counts);

}  // namespace bayesbiclust::bbc
