# The user's own space. Groups are looked for in it, and are described in that of the features.

# The space in which the independent samples of `data` are searched.
search_space <- function(data, most, run) {
  if (is.null(data$places)) {
    return(build_space(data, most, run))
  }
  rows <- data$independent$rows
  c(embed_samples(select_samples(searched_form(data), rows), most, run), list(rows = rows))
}

# Prepared data whose features are what is searched.
searched_form <- function(data) {
  if (is.null(data$places)) {
    return(data)
  }
  all <- seq_len(ncol(data$places))
  list(
    n_samples = data$n_samples, n_features = length(all), tested = all,
    families = rep("gaussian", length(all)),
    parts = list(list(family = "gaussian", features = all, values = data$places))
  )
}

# The features' space of the samples that were `searched`, with the distances of the search.
described_space <- function(searched, data, most, run) {
  if (is.null(data$places)) {
    return(searched)
  }
  space <- build_space(data, most, run)
  space[c("points", "blur", "redraws")] <- c(searched[c("points", "blur")], list(NULL))
  space
}
