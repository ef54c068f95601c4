# The files of a checkpoint: an uncompressed .rds file, followed by a digest of its bytes. That is
# checked before R reads the object, since damaged bytes can give other numbers or crash R.

seal_of <- function(bytes) digest::digest(bytes, algo = "md5", serialize = FALSE, raw = TRUE)

save_sealed <- function(object, path) {
  bytes <- serialize(object, NULL)
  bytes <- c(bytes, seal_of(bytes))
  write_whole(path, function(partial) writeBin(bytes, partial), length(bytes), "checkpoint")
}

# NULL if the file is missing or damaged.
read_sealed <- function(path) {
  connection <- tryCatch(suppressWarnings(file(path, "rb")), error = function(missing) NULL)
  if (is.null(connection)) {
    return(NULL)
  }
  on.exit(close(connection))
  # The size is the open file's, as another process may put a new one under the name.
  seek(connection, 0, "end")
  size <- seek(connection, 0, "start")
  seal_size <- length(seal_of(raw(1)))
  if (size <= seal_size) {
    return(NULL)
  }
  bytes <- readBin(connection, "raw", size - seal_size)
  if (identical(readBin(connection, "raw", seal_size), seal_of(bytes))) unserialize(bytes)
}

# Versions without digests wrote gzip files.
is_unsealed <- function(path) {
  file.exists(path) && identical(readBin(path, "raw", 2), as.raw(c(0x1f, 0x8b)))
}
