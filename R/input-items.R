# Arguments with a value for each sample, feature or layer. `dataset` may also be typed data.

per_feature <- function(x, dataset, arg = rlang::caller_arg(x)) per_item(x, dataset, "feature", arg)

# One value for each sample or feature, from one for all or one each. Names, if both have them, set
# the order.
per_item <- function(x, dataset, item, arg) {
  force(arg)
  other <- setdiff(c("sample", "feature"), item)
  n <- dataset[[paste0("n_", item, "s")]]
  if (length(x) != 1 && length(x) != n) {
    fail("argument", c(
      "{.arg {arg}} must have one value, or one for each of the {count_of(n, item)}.",
      x = "It has {with_commas(length(x))}.",
      i = if (length(x) == dataset[[paste0("n_", other, "s")]]) {
        "That is the number of {other}s. If the samples are columns, transpose with {.code t(x)}."
      }
    ))
  }
  wanted <- dataset[[paste0(item, "_names")]]
  named <- !is.null(names(x)) && !is.null(wanted) && (length(x) > 1 || names(x) %in% wanted)
  if (named && !identical(names(x), wanted)) {
    if (anyDuplicated(wanted) || !setequal(names(x), wanted)) {
      fail("argument", c(
        "The names of {.arg {arg}} do not match those of the {item}s one to one.",
        i = "Name every {item} once, or use {.fn unname} to match by position."
      ))
    }
    x <- x[match(wanted, names(x))]
  }
  rep_len(unname(x), n)
}

# A value for each feature, from one for all, one each, or one for each layer by name.
per_layer <- function(x, dataset, arg = rlang::caller_arg(x)) {
  layers <- levels(dataset$layers)
  if (length(x) > length(layers) || !any(names(x) %in% layers)) {
    return(per_feature(x, dataset, arg))
  }
  if (!setequal(names(x), layers)) {
    reject_argument(arg, paste("named by each of the layers", list_some(layers)), names(x))
  }
  unname(x[as.character(dataset$layers)])
}

# The sorted candidates, or NULL for a search.
check_candidates <- function(k, dataset, arg = "k", item = "sample") {
  if (is.null(k)) {
    return(NULL)
  }
  k <- sort(unique(check_whole(k, single = FALSE, arg = arg)))
  n <- dataset[[paste0("n_", item, "s")]]
  if (max(k) > n) {
    fail("argument", c(
      "{.arg {arg}} must not exceed the number of {item}s, {n}.",
      x = "It {if (length(k) > 1) 'reaches' else 'is'} {max(k)}.",
      i = "Use a smaller {.arg {arg}}. If the samples are columns, transpose with {.code t(x)}."
    ))
  }
  if (max(k) > limits$clusters) {
    fail("size", c(
      "{.arg {arg}} is limited to {limits$clusters}.",
      x = "It reaches {max(k)}.", i = "Use a smaller {.arg {arg}}."
    ))
  }
  k
}
