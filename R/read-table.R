# A plain table, from text or from a sheet: its names, its orientation and the types of its columns.

read_table <- function(records, request, format) {
  layout <- find_layout(as_plain_mothur(drop_survey_headers(records), request), request)
  body <- layout$body
  request$decimal <- request$decimal %||% guess_decimal(body, request)
  remark_gaps(body, records, request)
  # Names may follow an empty first column. Arguments may ask for any column as it is written.
  wants_any <- !is.null(request$text) || is.character(request$row_names)
  as_text <- utils::head(seq_len(body$count[1]), if (wants_any) Inf else 2)
  table <- fit_header(record_columns(body, request, as_text), layout, request)
  read_columns(table, body$line, request, format)
}

# A `table` has its `columns` and its `header` or NULL. One from a data frame also has the columns
# as they were `saved`. `lines` are those of its rows.
read_columns <- function(table, lines, request, format) {
  program <- find_program(table, request)
  aside <- find_annotations(table, program, request)
  long <- if (is.null(program)) find_long_columns(table, aside, request)
  if (!is.null(long)) {
    return(read_long(table, long, lines, request))
  }
  request$samples_in <- request$samples_in %||% program$samples_in
  data <- read_wide(table, program, aside, lines, request)
  replace(data, "format", format)
}

# A table with a row or a column for each sample. The columns at `aside` are annotations.
read_wide <- function(table, program, aside, lines, request) {
  at <- find_name_column(table, program, request)
  row_names <- find_row_names(table, at, program)
  features <- setdiff(seq_along(table$columns), c(at, aside))
  if (length(features) == 0) {
    refuse_file(request, "It has one column of names or text, and no data.",
                "Give its separator as `sep`, or `row_names = FALSE` if that column is the data.")
  }
  grid <- as_grid(table$columns[features], request)
  grid$names <- list(row_names, program_headings(table$header[features], program))
  grid$lines <- lines
  grid$positions <- features
  way <- find_orientation(grid$names, table$header[at], request)
  grid <- drop_counter_totals(drop_totals(grid))
  is_turned <- way$samples_in == "columns"
  if (is_turned) {
    before <- grid$positions
    # A program's format says which columns are samples.
    is_guessed <- is.null(request$annotations) && is.null(program)
    grid <- drop_descriptions(grid, table$header, is_guessed)
    aside <- sort(c(aside, setdiff(before, grid$positions)))
  }
  rows <- if (length(grid$lines) == length(lines)) seq_along(lines) else match(grid$lines, lines)
  x <- if (is_turned || is.null(table$saved)) {
    as_typed(grid, way$samples_in, request)
  } else {
    saved_cells(table$saved[grid$positions], rows, grid$names[[1]])
  }
  about <- table_annotations(table, setdiff(aside, at), rows)
  new_file_data(
    x, "a table", way$samples_in, is_fixed = FALSE,
    is_plain = !is.null(way$reason) || !is.null(program),
    reading = c(describe_turn(way$reason), describe_table(x, table, at, lines, request)),
    samples = if (!is_turned) about, features = if (is_turned) about
  )
}

describe_table <- function(x, table, at, lines, request) {
  text <- if (is.data.frame(x)) names(x)[vapply(x, is.character, NA)]
  c(
    if (is.null(table$header) && is.null(request$header)) {
      paste0("Line ", lines[1], " was read as data. If it holds names, use `header = TRUE`.")
    },
    if (is.null(request$row_names)) describe_name_column(table, at),
    if (request$decimal == ",") "The decimal mark is a comma.",
    if (length(text) > 0) paste0("These features are text: ", list_some(text), ".")
  )
}

# Some `rows` of the columns `at`, as a named list.
table_annotations <- function(table, at, rows) {
  columns <- lapply(table$columns[at], function(column) {
    if (is.character(column)) as_annotation(column[rows]) else as.double(column[rows])
  })
  stats::setNames(columns, table$header[at] %||% sprintf("V%d", at))
}

# The identifier 100000 is not "1e+05".
as_names <- function(column) if (is.double(column)) sprintf("%.15g", column) else paste(column)

find_row_names <- function(table, at, program) {
  column <- function(is) unlist(utils::head(table$columns[is(table$header)], 1))
  names <- as_names(unlist(table$columns[at]))
  family <- column(function(header) bare_heading(header) == "fid")
  start <- column(is_start_heading)
  if (!is.null(program) && !is.null(family)) {
    names <- plink_sample_names(as_names(family), names)
  } else if (isTRUE(program$lists_variants)) {
    names <- variant_names(names, as_names(column(is_chromosome_heading)), as_names(start))
  } else if (any(is_chromosome_heading(table$header[at])) && !is.null(start)) {
    end <- column(function(header) bare_heading(header) %in% c("end", "stop", "chromend"))
    names <- paste0(names, ":", as_names(start), if (!is.null(end)) paste0("-", as_names(end)))
  }
  if (any(nzchar(names))) names
}

# In a table without row names, an empty row may have been a sample with no values.
remark_gaps <- function(body, records, request) {
  ends <- records$line + count_cells(records$text, masks[["newline"]]) - 1
  gaps <- setdiff(ends + 1, c(records$line, request$skip_lines))
  gaps <- gaps[gaps > body$line[1] & gaps < max(body$line)]
  if (length(gaps) > 0) remark("Left out the empty rows at ", list_lines(gaps), ".")
}

# Gives each column its heading, "" for the first under a short header, and drops the columns that
# have neither a heading nor a value.
fit_header <- function(columns, layout, request) {
  header <- layout$header
  is_empty <- vapply(columns, function(column) is.character(column) && all(column == ""), NA)
  width <- max(which(!is_empty), 1)
  if (!is.null(header)) {
    named <- max(which(nzchar(header)), 0)
    # A spreadsheet pads a short header, which then looks like a last column with no name.
    is_padded <- all(
      length(header) >= width, named == width - 1, nzchar(header[1]), !isFALSE(request$row_names),
      !is_name_heading(header[1]), is_wordy(columns[[1]], request)
    )
    is_short <- length(header) == width - 1
    if (is_padded || (is_short && is_name_heading(header[1]))) {
      remark("The header is one name short, and was moved right, past the row names.")
    }
    if (is_padded || is_short) header <- c("", header)
    if (length(header) < width || named > length(columns)) {
      refuse_file(request, c(
        "The header in line ", layout$header_line, " has ", count_of(named, "name"),
        ", but the rows have ", count_of(length(columns), "cell"), "."
      ), "Correct it, give `sep` if the separator was mistaken, or list it in `skip_lines`.")
    }
    header <- c(header, character(length(columns)))[seq_along(columns)]
    is_empty <- is_empty & header == ""
  }
  if (all(is_empty)) refuse_no_rows(request)
  inner <- which(is_empty[seq_len(width)])
  if (length(inner) > 0) remark("Left out the empty columns at ", list_some(inner), ".")
  list(columns = columns[!is_empty], header = header[!is_empty])
}

# Whether most of a column's values are not numbers.
is_wordy <- function(column, request) {
  if (!is.character(column)) {
    return(FALSE)
  }
  column <- utils::head(column, 1000)
  isTRUE(mean(!looks_numeric(column[!is_missing_cell(column, request$na)])) > 0.5)
}

# The position of the column of row names, if there is one.
find_name_column <- function(table, program, request) {
  if (is.character(request$row_names)) {
    at <- match(request$row_names, table$header)
    if (is.na(at)) {
      fail("argument", c(
        "{.arg row_names} is {.val {request$row_names}}, which heads no column.",
        i = "The file's headings are {list_some(table$header)}."
      ))
    }
    return(at)
  }
  if (is.null(request$row_names) && !is.null(program)) {
    return(match(bare_heading(program$names), bare_heading(table$header)))
  }
  if (is.null(request$row_names) && starts_with_places(table, request)) {
    is_name <- is_feature_heading(table$header) | is_name_heading(table$header)
    return(c(which(utils::head(is_name, description_rules$edge)), 1)[1])
  }
  if (request$row_names %||% starts_with_names(table, request)) {
    return(1)
  }
  text <- which(vapply(table$columns, function(x) holds_names(x) && is_wordy(x, request), NA))
  text <- setdiff(text, which(table$header %in% request$text))
  if (is.null(request$row_names)) utils::head(text[is_name_heading(table$header[text])], 1)
}

# As in a BED file, where the features' names, if any, follow their places.
starts_with_places <- function(table, request) {
  any(is_chromosome_heading(table$header[1])) && any(is_start_heading(table$header)) &&
    !identical(request$samples_in, "rows")
}

starts_with_names <- function(table, request) {
  first <- table$columns[[1]]
  heading <- table$header[1]
  if (any(heading %in% request$text)) {
    return(FALSE)
  }
  if (!is_wordy(first, request)) {
    holds_query <- !any(request$query %in% table$header) && any(request$query %in% first)
    # Features may be named by numbers, as Entrez's genes are.
    names_features <- any(is_feature_heading(heading)) & !anyDuplicated(first) &
      !identical(request$samples_in, "rows")
    is_headed <- any(heading == "", is_name_heading(heading), names_features) &
      !any(heading %in% request$query)
    return(length(table$columns) > 1 && (is_headed || holds_query || has_leading_zeros(first)))
  }
  others <- unlist(Filter(is.character, utils::head(table$columns[-1], 20)))
  is_a_feature <- mean(first %in% others) > 0.5 && anyDuplicated(first) > 0
  must_be_names <- !is.null(request$query) || identical(request$samples_in, "columns")
  n_distinct <- length(setdiff(first, c("", "NA")))
  any(heading == "" | is_name_heading(heading)) ||
    (!is_a_feature && (must_be_names || n_distinct > length(first) / 2))
}

has_leading_zeros <- function(column) {
  is.character(column) && any(matches("^0\\d+$", unique(column)))
}

describe_name_column <- function(table, at) {
  first <- table$columns[[1]]
  if (length(at) == 1) {
    heading <- table$header[at]
    if (any(nzchar(heading))) paste0("The column ", list_some(heading), " gives the row names.")
  } else if (!anyDuplicated(first) && all(grepl("^\\d+$", first))) {
    "The first column was read as data. If it holds names, use `row_names = TRUE`."
  }
}
