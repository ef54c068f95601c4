// The one problem that every update of a variance comes to, once the factors are integrated out.
#pragma once

#include <vector>

namespace bayesbiclust::mfa {

// `count` normal values about 0, with this sum of `squares`, whose variance is `offset` plus the
// unknown one.
struct Term {
  double count;
  double squares;
  double offset;
};
using Terms = std::vector<Term>;

// Without the constant.
double log_likelihood(const Terms& terms, double variance);

struct Tuned {
  double variance;
  double log_likelihood;
};

// A variance of at least `floor` that is no less likely than `current`: a step of Fisher scoring,
// halved as needed. It is the maximum if the terms have one offset.
Tuned improve_variance(const Terms& terms, double current, double floor);

}  // namespace bayesbiclust::mfa
