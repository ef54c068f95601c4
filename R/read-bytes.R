# From a path to the bytes that it packs, and from these to lines in UTF-8.

# How files begin, in hexadecimal.
signatures <- c(
  gzip = "^1f8b", bzip2 = "^425a683.(314159|177245)", xz = "^fd377a585a00", zip = "^504b0[35]0[46]",
  xls = "^d0cf11e0", mtx = "^(efbbbf)?(25)?25[46]d6174726978[46]d61726b6574",
  hdf5 = "^89484446", rds = "^(580a000000|410a3[23]0a3.3.3.3.3.3.0a)", rdata = "^5244[45][18]3.0a",
  spss = "^24464c3[23]", stata = "^3c73746174615f6474613e|^(6[9ef]|7[0-3])0[12]0100",
  vcf = "^(efbbbf)?(232366696c65666f726d61743d564346|234348524f4d09504f5309494409524546)",
  bcf = "^42434602", pgen = "^6c1b(0[234]|1[01])", tar = "^.{514}7573746172(00|2020)",
  pdf = "^255044462d", parquet = "^5041523115", zstd = "^28b52ffd",
  html = "^(efbbbf|0[9ad]|20)*3c(21[46]4[46]f|[46]8[57]4[46]d[46]c|3f786d6c|7461626c65)"
)

other_formats <- c(
  rdata = "Open it with `load()`, and pass the object.",
  bcf = "Convert it to VCF with `bcftools view`.",
  pgen = "Convert it with `plink2 --make-bed`.",
  tar = "Unpack it with `untar()`, and give the path of what it holds.",
  pdf = "Export the table as CSV.",
  parquet = "Open it with the arrow package, and pass the data frame.",
  zstd = "Unpack it with `unzstd`.",
  html = "If a download failed, try it again. If the page is a table, save it as CSV."
)

file_kind <- function(file) {
  start <- paste(readBin(file, "raw", 264), collapse = "")
  c(names(signatures)[vapply(signatures, grepl, NA, start, perl = TRUE)], "text")[1]
}

# The path of the file without its compression. A copy lasts until `frame` exits.
local_unpacked <- function(request, frame = parent.frame()) {
  if (!is_file(request$path)) {
    fail("input", c(
      "The file {.file {request$path}} cannot be found.",
      i = if (grepl("^[a-z]+://", request$path)) {
        "Download it first, with {.fn download.file}."
      } else {
        "Check the path. The working directory is {.file {getwd()}}."
      }
    ))
  }
  file <- normalizePath(request$path)
  if (file.access(file, 4) != 0) refuse_file(request, "It is protected.", "Check its permissions.")
  # Browsers may compress a download again.
  for (layer in 1:3) {
    kind <- file_kind(file)
    if (kind %in% names(other_formats)) {
      refuse_file(request, c("Its format is ", kind, "."), other_formats[[kind]])
    }
    if (!kind %in% c("gzip", "bzip2", "xz", "zip")) break
    folder <- withr::local_tempdir(.local_envir = frame)
    unpack <- if (kind == "zip") unzip_single else decompress
    unpacked <- unpack(file, kind, folder, request)
    if (identical(unpacked, file)) break
    file <- unpacked
  }
  file
}

# R's connections may stop in silence where a stream is cut short. So a second stream is appended to
# a copy, and comes out only if the first is whole.
decompress <- function(file, kind, folder, request) {
  connect <- list(gzip = gzfile, bzip2 = bzfile, xz = xzfile)[[kind]]
  paths <- file.path(folder, c("packed", "end", "unpacked"))
  end <- charToRaw("the end of the stream")
  withr::with_connection(list(to = connect(paths[2], "wb")), writeBin(end, to))
  file.append(paths[1], c(file, paths[2]))
  damaged <- c("Its ", kind, " compression is cut short or damaged")
  from <- withr::local_connection(or_refuse(connect(paths[1], "rb"), request, damaged))
  to <- withr::local_connection(file(paths[3], "wb"))
  held <- raw()
  total <- 0
  repeat {
    chunk <- or_refuse(readBin(from, "raw", 2^22), request, damaged)
    if (length(chunk) < length(end)) break
    writeBin(held, to)
    held <- chunk
    total <- total + length(chunk)
    check_file_memory(total)
  }
  held <- c(held, chunk)
  if (!identical(utils::tail(held, length(end)), end)) refuse_file(request, c(damaged, "."))
  length(held) <- length(held) - length(end)
  writeBin(held, to)
  paths[3]
}

# A workbook is a zip archive too, and stays as it is.
unzip_single <- function(file, kind, folder, request) {
  damaged <- c("Its ", kind, " archive is cut short or damaged")
  entries <- or_refuse(utils::unzip(file, list = TRUE), request, damaged)
  check_file_memory(sum(entries$Length))
  if (any(grepl("^xl/workbook", entries$Name, useBytes = TRUE))) {
    return(file)
  }
  names <- entries$Name[!grepl("/$|^__MACOSX/|[.]DS_Store$", entries$Name, useBytes = TRUE)]
  if (length(names) != 1) {
    refuse_file(
      request,
      c("It is a zip archive of ", count_of(length(names), "file"), ": ", list_some(names)),
      "Unpack it with `unzip()`, and give one path. Save other spreadsheets as xlsx or CSV."
    )
  }
  or_refuse(utils::unzip(file, names, exdir = folder, junkpaths = TRUE)[[1]], request, damaged)
}

# UTF-16 and UTF-32 show in a byte-order mark, or in the zero bytes of ASCII characters.
wide_encoding <- function(bytes) {
  marks <- c(`UTF-32LE` = "fffe0000", `UTF-32BE` = "0000feff", `UTF-16LE` = "fffe",
             `UTF-16BE` = "feff")
  marked <- startsWith(paste(utils::head(bytes, 4), collapse = ""), marks)
  if (any(marked)) {
    return(names(marks)[marked][1])
  }
  start <- matrix(bytes[seq_len(min(length(bytes), 4000) %/% 4 * 4)] == 0, 4)
  zeros <- paste(as.integer(rowMeans(start) > 0.3), collapse = "")
  switch(zeros, `0111` = "UTF-32LE", `1110` = "UTF-32BE", `0101` = "UTF-16LE", `1010` = "UTF-16BE")
}

# What finding a table's layout takes for each line, however short: its string, its number, its
# count of cells, and their copies.
bytes_per_line <- 180

count_line_ends <- function(bytes) {
  max(lengths(lapply(c("\n", "\r"), grepRaw, bytes, fixed = TRUE, all = TRUE)))
}

read_lines <- function(file, request) {
  check_file_memory(4 * file.size(file))
  bytes <- readBin(file, "raw", file.size(file))
  encoding <- wide_encoding(bytes) %||% request$encoding
  if (!is.null(encoding)) {
    # Bytes that do not convert become the substitute character.
    bytes <- iconv(list(bytes), encoding, "UTF-8", sub = "\x1a", toRaw = TRUE)[[1]]
    if (length(grepRaw("\x1a", bytes, fixed = TRUE)) > 0) {
      refuse_file(request, c("It is not valid ", encoding, ", or is cut short."),
                  "Give its `encoding`, or save it again as UTF-8.")
    }
  }
  zero <- grepRaw(as.raw(0), bytes, fixed = TRUE)
  if (length(zero) > 0) {
    refuse_file(
      request, c("Line ", sum(bytes[seq_len(zero)] == 10) + 1, " has a NUL byte: the file is ",
                 "damaged, or is not text."),
      "Export it again as CSV. `?read_matrix` lists the formats."
    )
  }
  check_file_memory(4 * length(bytes) + bytes_per_line * count_line_ends(bytes))
  connection <- withr::local_connection(rawConnection(bytes))
  lines <- decode_lines(readLines(connection, warn = FALSE, encoding = "UTF-8"))
  marked <- startsWith(lines, "\ufeff")
  lines[marked] <- sub("^\ufeff+", "", lines[marked])
  if (!any(grepl("[^ \t]", lines, perl = TRUE))) refuse_file(request, "It is empty.")
  lines
}

# For formats that only programs write, which end every line. A file that was cut inside its last
# value shows it in no other way.
remark_open_end <- function(file) {
  connection <- withr::local_connection(file(file, "rb"))
  seek(connection, file.size(file) - 1)
  if (!readBin(connection, "raw") %in% charToRaw("\n\r")) {
    remark("The last line has no end, so the file may be cut short, and its last value wrong.")
  }
}

decode_lines <- function(lines) {
  legacy <- which(!validUTF8(lines))
  if (length(legacy) > 0) {
    western <- iconv(lines[legacy], "CP1252", "UTF-8")
    lines[legacy] <- ifelse(is.na(western), iconv(lines[legacy], "latin1", "UTF-8"), western)
    first <- lines[legacy[1]]
    example <- regmatches(first, regexpr("\\w*[^ -~\t]+\\w*", first, perl = TRUE))
    remark(
      "The file is not UTF-8, and was read as Windows-1252. If ", list_some(example), " in line ",
      legacy[1], " is wrong, give its `encoding`."
    )
  }
  lines
}
