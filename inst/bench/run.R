# Runs every benchmark, or those named, each in a process of its own.
#   Rscript inst/bench/run.R <folder of data> [<name>...]
arguments <- commandArgs(trailingOnly = TRUE)
scripts <- tools::file_path_sans_ext(list.files("inst/bench", "\\.R$"))
known <- scripts[scripts != "run" & !startsWith(scripts, "helper-")]
wanted <- if (length(arguments) > 1) arguments[-1] else known
if (!all(wanted %in% known)) stop("The benchmarks are: ", toString(known))

rows <- lapply(wanted, function(name) {
  cat("\n==== ", name, "\n", sep = "")
  peak <- tempfile()
  code <- sprintf("source('inst/bench/%s.R'); dput(peak_megabytes(), '%s')", name, peak)
  rscript <- file.path(R.home("bin"), "Rscript")
  time <- system.time(status <- system2(rscript, c("-e", shQuote(c(code, c(arguments, ".")[1])))))
  data.frame(
    benchmark = name, ran = status == 0, seconds = round(time[["elapsed"]]),
    peak_mb = if (file.exists(peak)) round(dget(peak)) else NA
  )
})
table <- do.call(rbind, rows)
cat("\n")
print(table, row.names = FALSE)
quit(status = as.integer(!all(table$ran)))
