#include "bind_factors.h"

#include "bind_columns.h"
#include "bind_dense.h"

namespace bayesbiclust::bind {

namespace {

// A row for each factor.
Rcpp::NumericMatrix from_mixtures(const std::vector<TwoGroups>& mixtures) {
  Dense table(static_cast<Size>(mixtures.size()), 8);
  Size row = 0;
  for (const TwoGroups& one : mixtures) {
    table.row(row++) << one.centre, one.background_variance, one.gap, one.member_variance,
        one.shares[0], one.shares[1], one.shares[2], one.evidence;
  }
  Rcpp::NumericMatrix result = from_dense(table);
  Rcpp::colnames(result) = Rcpp::CharacterVector{
      "centre",  "background_variance", "gap", "member_variance", "background", "above", "below",
      "evidence"};
  return result;
}

std::vector<TwoGroups> to_mixtures(const Rcpp::NumericMatrix& table) {
  std::vector<TwoGroups> mixtures;
  for (std::size_t c = 0; c < static_cast<std::size_t>(table.nrow()); ++c) {
    mixtures.push_back({table(c, 0),
                        table(c, 1),
                        table(c, 2),
                        table(c, 3),
                        {table(c, 4), table(c, 5), table(c, 6)}});
  }
  return mixtures;
}

}  // namespace

NumericData to_numeric_data(const Rcpp::List& problem, const Vector& baseline) {
  const Vector centre = to_vector(problem["centre"]);
  const Vector scale = to_vector(problem["scale"]);
  const Rcpp::IntegerVector source = problem["source"];
  const Columns columns(problem["values"], static_cast<std::size_t>(baseline.size()));
  const auto read = [&](Size j, Vector& cells) {
    if (j % 64 == 0) Rcpp::checkUserInterrupt();
    if (source[j] == 0) {
      cells.setConstant(NA_REAL);
      return;
    }
    columns.copy(static_cast<std::size_t>(source[j] - 1), cells.data());
    cells = (cells.array() - centre[j]) * scale[j] / baseline.array();
  };
  return {baseline.size(), scale.size(), problem["sparse"], read};
}

void read_memberships(const Rcpp::List& list, Memberships& memberships) {
  memberships.means[kFeatures] = to_dense(list["loadings"]);
  memberships.mixtures[kSamples] = to_mixtures(list["sample_mixtures"]);
  memberships.powers[kSamples] = list["sample_power"];
}

Rcpp::List from_memberships(const Memberships& memberships) {
  using Rcpp::_;
  return Rcpp::List::create(_["scores"] = from_dense(memberships.means[kSamples]),
                            _["loadings"] = from_dense(memberships.means[kFeatures]),
                            _["samples"] = from_dense(memberships.members[kSamples]),
                            _["features"] = from_dense(memberships.members[kFeatures]),
                            _["sample_mixtures"] = from_mixtures(memberships.mixtures[kSamples]),
                            _["excess_gains"] = from_vector(memberships.excess_gains),
                            _["sample_power"] = memberships.powers[kSamples]);
}

}  // namespace bayesbiclust::bind
