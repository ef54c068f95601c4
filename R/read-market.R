# The Matrix Market format (Boisvert, Pozo and Remington 1996), as a dgCMatrix laid out as in the
# file. Matrix::readMM() lacks arrays and skew symmetry, and passes over surplus entries.

read_market <- function(file, request) {
  connection <- withr::local_connection(file(file, "r"))
  header <- read_market_header(connection, request)
  dim <- header$sizes[1:2]
  is_array <- header$layout == "array"
  skew <- header$symmetry == "skew-symmetric"
  is_mirrored <- header$symmetry != "general"
  if (is_mirrored && dim[1] != dim[2]) refuse_file(request, "It is symmetric, but not square.")
  n <- if (!is_array) header$sizes[3] else if (is_mirrored) choose(dim[1] + !skew, 2) else prod(dim)
  check_file_size(dim, request, copies = 8, cells = n + sum(dim) / 8)
  check_sparse_size(dim, n * (1 + is_mirrored), request)
  fields <- if (is_array) 1 else if (header$field == "pattern") 2 else 3
  entries <- or_refuse(
    scan(connection, rep(list(0), fields), multi.line = is_array, comment.char = "%", quiet = TRUE),
    request, c("The entries after line ", header$line, " are damaged or cut short")
  )
  if (length(entries[[1]]) != n) {
    refuse_file(request, c(
      "The number of entries should be ", with_commas(n), " by line ", header$line, ", but is ",
      with_commas(length(entries[[1]])), "."
    ))
  }
  remark_open_end(file)
  if (is_array) {
    at <- if (is_mirrored) which(.row(dim) >= .col(dim) + skew) else seq_len(n)
    entries <- c(list((at - 1) %% dim[1] + 1, (at - 1) %/% dim[1] + 1), entries)
  }
  x <- market_entries(entries, dim, header, request)
  if (is_mirrored) x <- x + (if (skew) -1 else 1) * Matrix::t(x - Matrix::band(x, 0, 0))
  x <- as_general_sparse(x)
  if (any(x@x %in% 0)) Matrix::drop0(x) else x
}

read_market_header <- function(connection, request) {
  next_words <- function() {
    line <- readLines(connection, 1, warn = FALSE)
    if (length(line) == 0) refuse_file(request, "It ends before the line that gives its size.")
    strsplit(tolower(trimws(iconv(line, "latin1", "ASCII", sub = "?"))), "[ \t]+")[[1]]
  }
  banner <- next_words()[2:5]
  known <- list(
    "matrix", c("coordinate", "array"),
    c("real", "double", "integer", "unsigned-integer",
      if (identical(banner[2], "coordinate")) "pattern"),
    c("general", "symmetric", "skew-symmetric", "hermitian")
  )
  wrong <- which(!mapply(`%in%`, banner, known))[1]
  if (!is.na(wrong)) {
    refuse_file(request, c(
      "Line 1 has ", list_some(banner[wrong]), " in place of one of ",
      list_some(known[[wrong]]), "."
    ), "Export a matrix of real numbers in the Matrix Market format.")
  }
  line <- 1
  repeat {
    sizes <- next_words()
    line <- line + 1
    if (length(sizes) > 0 && !startsWith(sizes[1], "%")) break
  }
  if (length(sizes) != 2 + (banner[2] == "coordinate") || !all(grepl("^\\d{1,15}$", sizes))) {
    refuse_file(request, c("Line ", line, " should give the size, but has ", list_some(sizes), "."))
  }
  sizes <- as.numeric(sizes)
  if (any(sizes[1:2] == 0)) refuse_file(request, "It has no rows or no columns.")
  list(layout = banner[2], field = banner[3], symmetry = banner[4], sizes = sizes, line = line)
}

market_entries <- function(entries, dim, header, request) {
  i <- entries[[1]]
  j <- entries[[2]]
  outside <- which(!is_index(i, dim[1]) | !is_index(j, dim[2]))[1]
  if (!is.na(outside)) {
    refuse_file(request, c(
      "Entry ", outside, " after line ", header$line, " is at (", i[outside], ", ", j[outside],
      "), which is no cell of a matrix of ", with_commas(dim[1]), " x ", with_commas(dim[2]), "."
    ), "Correct it. Rows and columns count from 1.")
  }
  if (header$symmetry != "general" && any(i < j) && any(i > j)) {
    refuse_file(request, "It is symmetric, but has entries on both sides of the diagonal.",
                "If it lists all entries, write \"general\" in line 1.")
  }
  values <- if (length(entries) == 3) entries[[3]] else rep(1, length(i))
  x <- Matrix::sparseMatrix(i, j, x = values, dims = dim)
  remark_added_entries(x, length(i))
  x
}

is_index <- function(at, n) !is.na(at) & at >= 1 & at <= n & at == floor(at)

# The sparse matrix `x` was made from `n` entries.
remark_added_entries <- function(x, n) {
  if (length(x@x) < n) remark("Entries that share a cell were added up.")
}
