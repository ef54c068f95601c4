# The two designs of Tu and Subedi (2020, section 3.1). A component has each feature's `groups` and
# whole `variances`, and each group's `covariances`.

mfa_designs <- list(
  mfa1 = rep(list(list(
    groups = rep(1:3, c(3, 3, 2)), covariances = c(2, 2, 2), variances = rep(4.5, 8)
  )), 3),
  mfa2 = list(
    list(
      groups = rep(1:3, c(3, 3, 2)), covariances = c(0.5, 1, 3),
      variances = c(2.5, 3.5, 4.5, 2, 2, 2, 3.5, 3.9)
    ),
    list(
      groups = rep(1:3, c(3, 2, 3)), covariances = c(4, 2, 3),
      variances = c(4.2, 4.4, 4.8, 4, 4, 4, 3.5, 4)
    ),
    list(
      groups = rep(1:2, c(5, 3)), covariances = c(2, 1),
      variances = c(2.1, 2.5, 3, 5, 4, 2, 3, 2.5)
    )
  )
)

mfa_design <- function(name) {
  components <- mfa_designs[[name]]
  function(..., n_samples = 1000) {
    check_no_extras(...)
    check_size(check_whole(n_samples, min = 10), 8)
    sizes <- diff(round(n_samples * c(0, 0.5, 0.8, 1)))
    blocks <- Map(function(one, n, first_mean) {
      normal <- function(variances) {
        matrix(stats::rnorm(n * length(variances)), ncol = n) * sqrt(variances)
      }
      noise <- normal(one$variances - one$covariances[one$groups])
      t(first_mean + 0:7 + normal(one$covariances)[one$groups, ] + noise)
    }, components, sizes, c(-5, 0, 5))
    order <- sample.int(n_samples)
    members <- lapply(components, function(one) one_hot(one$groups, length(one$covariances)))
    list(
      x = do.call(rbind, blocks)[order, ], samples = one_hot(rep(1:3, sizes)[order], 3),
      features = do.call(cbind, members),
      blocks = list(samples = list(columns = rep(1:3, vapply(members, ncol, 0L))))
    )
  }
}
