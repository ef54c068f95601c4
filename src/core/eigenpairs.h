// The leading eigenpairs of a symmetric matrix that is known by its products: block Lanczos with
// full reorthogonalisation and restarts (Golub and Underwood 1977).
//
// A solver that multiplies one vector at a time, as Spectra does, reads the data once for each. A
// block reads them once for many, and so keeps the vector kernels busy.
#pragma once

#include <functional>

#include "core/dense.h"
#include "core/random.h"

namespace bayesbiclust {

struct SymmetricMatrix {
  std::function<Dense(const Dense&)> times;
  Size size;
  bool is_centred = false;           // whether the constant vector is left out of its space
  const Workers* workers = nullptr;  // for the solver's own products, where the size is large
};

struct EigenOptions {
  Size n_wanted;
  Size block;        // the vectors that are multiplied at once
  Size most_blocks;  // before a restart
  // A pair has converged if its residual is at most this share of its value.
  double tolerance;
  int most_restarts = 0;
  bool sums_squares = false;
};

struct Spectrum {
  Vector values;  // from the largest: the wanted ones, and lower bounds for further ones
  Dense vectors;  // the wanted ones
  bool has_converged = true;
  double sum_of_squares = 0;  // an estimate of that of all eigenvalues, if it was asked for
};

// Leaves of the `values` what is orthogonal to some orthonormal `directions`.
void take_out(const LongRows& directions, double* values);

// All pairs of a small matrix, of which the lower triangle is read.
Spectrum spectrum_of(const Dense& symmetric);

// The search starts from the columns of `start`, which may be none, and from random ones.
Spectrum leading_eigenpairs(const SymmetricMatrix& matrix, const EigenOptions& options,
                            const Dense& start, Random& random);

}  // namespace bayesbiclust
