# The four designs of Moran, Rockova and George (2021).

# The designs differ in whether there are dense confounders, and in whether the cells are counts.
sslb_design <- function(with_dense, counts) {
  function(..., n_samples = 300, n_features = 1000, k = 15, loading = 2) {
    check_no_extras(...)
    check_size(check_whole(n_samples, min = 40), check_whole(n_features, min = 100))
    check_whole(k, min = if (with_dense) 4 else 0, max = 1000)
    check_between(loading, 0, 1000)
    # Dense columns pair up, but for one on each side.
    n_dense <- if (with_dense) k %/% 3 else 0
    scores <- draw_factors(n_samples, k, 5:20, 5, 2, seq_len(k) %in% seq_len(n_dense))
    loadings <- draw_factors(
      n_features, k, 10:50, 15, loading, seq_len(k) %in% (seq_len(n_dense) + 1)
    )
    cells <- n_samples * n_features
    x <- if (counts) {
      stats::rpois(cells, tcrossprod(abs(scores$values), abs(loadings$values)))
    } else {
      tcrossprod(scores$values, loadings$values) + stats::rnorm(cells)
    }
    sparse <- colSums(scores$members) > 0 & colSums(loadings$members) > 0
    list(
      x = matrix(x, n_samples), samples = scores$members[, sparse, drop = FALSE],
      features = loadings$members[, sparse, drop = FALSE]
    )
  }
}

draw_factors <- function(n, k, sizes, most_shared, shift, is_dense) {
  values <- matrix(stats::rnorm(n * k, sd = rep(ifelse(is_dense, 2, 0.2), each = n)), n)
  members <- matrix(FALSE, n, k)
  for (column in which(!is_dense)) {
    chosen <- draw_members(members, sizes, most_shared)
    members[chosen, column] <- TRUE
    values[chosen, column] <- stats::rnorm(
      length(chosen), shift * sample(c(-1, 1), length(chosen), TRUE)
    )
  }
  list(values = values, members = members)
}

draw_members <- function(members, sizes, most_shared) {
  for (attempt in 1:1000) {
    chosen <- sample.int(nrow(members), sample(sizes, 1))
    if (max(colSums(members[chosen, , drop = FALSE])) <= most_shared) {
      return(chosen)
    }
  }
  fail("argument", c("The biclusters would overlap too much.", i = "Use a smaller {.arg k}."))
}
