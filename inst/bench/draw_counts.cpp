// Counts of simulated cells, for helper-cells.R. In R, drawing a million cells takes longer than
// fitting them.
#include <Rcpp.h>

#include <cmath>
#include <vector>

// A sparse matrix of negative binomial counts of size 2, with these logarithms of their means.
// Each is drawn by inversion: it reaches k if a uniform draw is below (1 - p)^k (1 + k p).
// [[Rcpp::export]]
Rcpp::S4 draw_sparse_counts(const Rcpp::NumericMatrix& log_means) {
  const int n_rows = log_means.nrow();
  const int n_columns = log_means.ncol();
  std::vector<int> rows;
  std::vector<int> ends{0};
  std::vector<double> counts;
  for (int column = 0; column < n_columns; ++column) {
    for (int row = 0; row < n_rows; ++row) {
      const double p = 2 / (2 + std::exp(log_means(row, column)));
      const double draw = R::unif_rand();
      int count = 0;
      for (double power = 1 - p; draw < power * (1 + (count + 1) * p); power *= 1 - p) ++count;
      if (count > 0) {
        rows.push_back(row);
        counts.push_back(count);
      }
    }
    ends.push_back(static_cast<int>(rows.size()));
  }
  Rcpp::S4 matrix("dgCMatrix");
  matrix.slot("Dim") = Rcpp::IntegerVector::create(n_rows, n_columns);
  matrix.slot("i") = rows;
  matrix.slot("p") = ends;
  matrix.slot("x") = counts;
  return matrix;
}
