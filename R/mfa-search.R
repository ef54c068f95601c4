# The search over models, components and groups.
#
# A `pool` holds the best fit so far of each candidate with one number of components, named by
# candidate_key(). A fit is the core's, with its candidate's `model` and `q` and its criteria.

# The `models` table, the `best` fit, and each K's best as the `leaders`, from the highest BIC. A
# leader has its `row` of the table.
search_mfa <- function(problem, run) {
  tables <- list()
  leaders <- list()
  best <- list(bic = -Inf, q = NULL)
  for (k in problem$k %||% seq_len(min(max(nrow(problem$values) %/% 2, 1), limits$clusters))) {
    if (is.null(problem$k) && k > length(best$q) + 2) break
    pool <- search_components(k, problem, run)
    leader <- best_of(pool)
    tables[[k]] <- pool_table(pool, problem$models)
    tables[[k]]$key <- rownames(tables[[k]])
    if (leader$bic > -Inf) leaders <- c(leaders, list(leader))
    if (leader$bic > best$bic) best <- leader
  }
  if (best$bic == -Inf) {
    fail("fit", c(
      "Every start failed: a component shrank below two samples, or the numbers overflowed.",
      i = "Use a smaller {.arg k} or more {.arg starts}, and {.code standardize = TRUE}."
    ))
  }
  models <- do.call(rbind, c(tables, make.row.names = FALSE))
  models$selected <- models$key == candidate_key(best)
  leaders <- lapply(leaders[order(-pluck(leaders, "bic"))], function(leader) {
    c(leader, row = match(candidate_key(leader), models$key))
  })
  list(models = models[names(models) != "key"], best = best, leaders = leaders)
}

# The `search` with another of its leaders as the best.
with_leader <- function(search, leader) {
  search$models$selected <- seq_len(nrow(search$models)) == leader$row
  replace(search, "best", list(leader))
}

# Takes the first of the leaders whose components all come back. `judge(search)` gives the lowest
# `agreement` of the best fit's components, and whether that `comes_back`.
choose_stable <- function(search, judge) {
  search$models[c("agreement", "comes_back")] <- list(NA_real_, NA)
  for (leader in search$leaders) {
    verdict <- judge(with_leader(search, leader))
    search$models[leader$row, names(verdict)] <- verdict
    if (verdict$comes_back) {
      return(with_leader(search, leader))
    }
  }
  caution("stability", c(
    "At no K do all clusters come back in halves of the samples, so BIC alone has chosen.",
    i = "Try smaller values of {.arg k} too. {.fn model_table} shows the agreement at each K."
  ))
  search
}

candidate_key <- function(candidate) paste(c(candidate$model, sort(candidate$q)), collapse = " ")

pool_table <- function(pool, models) {
  groups <- lapply(pool, function(fit) fit$q[order(-(pluck(fit$components, "share") %||% fit$q))])
  known <- function(name) replace(pluck(pool, name), pluck(pool, "bic") == -Inf, NA)
  table <- data.frame(
    k = lengths(groups), selected = FALSE, model = pluck(pool, "model"),
    q = vapply(groups, max, 0L), groups = vapply(groups, paste, "", collapse = ", "),
    log_likelihood = known("log_likelihood"),
    df = as.integer(pluck(pool, "df")), bic = known("bic"), icl = known("icl"),
    iterations = lengths(lapply(pool, `[[`, "trace")), converged = pluck(pool, "converged"),
    starts = pluck(pool, "starts"), failed = pluck(pool, "failed")
  )
  table[order(match(table$model, models), table$q, vapply(groups, sum, 0L)), ]
}

# Table 1 of the paper.
mfa_df <- function(model, q, p) {
  k <- length(q)
  letters <- strsplit(model, "")[[1]]
  copies <- ifelse(letters == "C", 1, k)
  factors <- c(U = sum(q), C = q[1], I = 0)[[letters[2]]]
  p * copies[1] + factors + copies[3] * (if (letters[4] == "C") 1 else p) + k - 1 + p * k
}

search_components <- function(k, problem, run) {
  each_q <- if (is.list(problem$q)) problem$q else lapply(problem$q, rep, k)
  candidates <- unlist(recursive = FALSE, lapply(each_q[lengths(each_q) == k], function(q) {
    models <- problem$models[all(q == q[1]) | allows_unequal_q(problem$models)]
    lapply(models, function(model) list(model = model, q = q))
  }))
  improve <- function(pool, tasks) improve_pool(pool, tasks, problem, run)
  pool <- improve(list(), fresh_starts(candidates, k, problem, run))
  if (all(pluck(pool, "bic") == -Inf)) {
    return(pool)
  }
  pool <- improve(pool, borrowed_starts(pool))
  # A fit is explored again if it has gained since, but only once: with thousands of features, new
  # groups can gain a little for ever.
  explored <- numeric()
  repeat {
    leaders <- leading_fits(pool)
    gains <- pluck(leaders, "bic") - explored[names(leaders)]
    leaders <- leaders[is.na(gains) | gains > 1]
    if (length(leaders) == 0) break
    explored[names(leaders)] <- ifelse(is.na(explored[names(leaders)]), pluck(leaders, "bic"), Inf)
    pool <- improve(pool, unlist(lapply(leaders, nearby_starts, problem), FALSE, FALSE))
  }
  pool
}

# Runs `tasks`, and keeps what beats the pool.
improve_pool <- function(pool, tasks, problem, run) {
  if (length(tasks) == 0) {
    return(pool)
  }
  keys <- vapply(tasks, candidate_key, "")
  # Each start of a candidate has its own random stream.
  earlier <- vapply(pool[keys], function(fit) fit$starts %||% 0L, 0L, USE.NAMES = FALSE)
  numbers <- earlier + stats::ave(seq_along(keys), keys, FUN = seq_along)
  tasks <- Map(function(task, start) c(task, start = start), tasks, numbers)
  label <- paste("Fitting", count_of(length(tasks[[1]]$q), "component"))
  fits <- run_tasks(cpp_mfa_fits, tasks, problem, run, label, length(tasks))
  for (at in seq_along(fits)) {
    fit <- with_criteria(c(fits[[at]], tasks[[at]][c("model", "q")]), problem)
    old <- pool[[keys[at]]]
    counts <- list(starts = numbers[at], failed = (old$failed %||% 0L) + (fit$bic == -Inf))
    if (!is.null(old) && old$bic >= fit$bic) fit <- old
    fit[names(counts)] <- counts
    pool[[keys[at]]] <- fit
  }
  pool
}

with_criteria <- function(fit, problem) {
  last <- if (length(fit$trace) > 0) fit$trace[length(fit$trace)] else -Inf
  fit$log_likelihood <- last + problem$log_jacobian
  fit$df <- mfa_df(fit$model, fit$q, ncol(problem$values))
  fit$bic <- 2 * fit$log_likelihood - fit$df * log(nrow(problem$values))
  fit$icl <- fit$bic + 2 * fit$log_sureness
  fit
}
