# Columns whose class changes what their numbers mean.

is_date <- function(column) inherits(column, c("Date", "POSIXt"))

# The column as plain numbers, text or a factor. A date is text, which typing sets aside.
plain_column <- function(column) {
  if (inherits(column, "integer64")) {
    need_package("bit64", "to read numbers of the class integer64")
    return(`attributes<-`(bit64::as.double.integer64(column), list(
      dim = dim(column), dimnames = dimnames(column)
    )))
  }
  if (is_date(column)) {
    return(format(column, "%Y-%m-%d"))
  }
  if (inherits(column, "difftime")) {
    return(as.double(column, units = "days"))
  }
  if (is_labelled(column)) replace(as.vector(unclass(column)), is_declared(column), NA) else column
}

is_labelled <- function(column) inherits(column, "haven_labelled")

# The cells that an SPSS file declares to be missing.
is_declared <- function(column) {
  if (!is_labelled(column)) {
    return(FALSE)
  }
  values <- as.vector(unclass(column))
  range <- attr(column, "na_range") %||% c(NA, NA)
  values %in% attr(column, "na_values") | (values >= range[1] & values <= range[2]) %in% TRUE
}

# The codes that occur, named by their labels, if all of them have one: the column is then levels.
value_labels <- function(column) {
  labels <- attr(column, "labels")
  if (is_labelled(column) && is.numeric(labels)) {
    codes <- sort(unique(plain_column(column)))
    if (length(codes) > 0 && all(codes %in% labels)) sort(labels[labels %in% codes])
  }
}

report_declared <- function(columns) {
  counts <- vapply(columns, function(column) sum(is_declared(column)), 0)
  if (any(counts > 0)) {
    tell("missing", c(i = "Reading as NA the {count_of(sum(counts), 'cell')} whose codes are
                           declared missing, in {list_some(names(columns)[counts > 0])}."))
  }
}
