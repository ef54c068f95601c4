# Installs the missing packages that some fields of DESCRIPTION name.
#   Rscript tools/install-needs.R [--cran] <library> <field>...
# Debian's built packages come first where apt can be used, then CRAN and Bioconductor. With --cran,
# Bioconductor is not asked.

arguments <- commandArgs(trailingOnly = TRUE)
is_cran_only <- "--cran" %in% arguments
arguments <- setdiff(arguments, "--cran")
library_path <- arguments[1]
fields <- arguments[-1]
dir.create(library_path, recursive = TRUE, showWarnings = FALSE)
.libPaths(c(library_path, .libPaths()))

entries <- trimws(unlist(strsplit(stats::na.omit(c(read.dcf("DESCRIPTION", fields))), ",")))
packages <- sub("\\s*\\(.*", "", entries)
versions <- ifelse(grepl(">=", entries), gsub(".*>=\\s*|\\)", "", entries), "0.0")

lacking <- function() {
  is_there <- function(package, version) {
    nzchar(system.file(package = package)) && utils::packageVersion(package) >= version
  }
  unique(packages[!mapply(is_there, packages, versions)])
}

install_from_debian <- function(wanted) {
  if (!nzchar(Sys.which("apt-get")) || R.home() != "/usr/lib/R") {
    return()
  }
  as_root <- if (Sys.info()[["effective_user"]] != "root") "sudo -n"
  apt <- function(...) {
    system(paste(as_root, "env DEBIAN_FRONTEND=noninteractive apt-get -qq", ..., ">/dev/null"))
  }
  if (apt("update") != 0) {
    return()
  }
  known <- system2("apt-cache", c("pkgnames", "r-"), stdout = TRUE)
  found <- intersect(outer(c("r-cran-", "r-bioc-"), tolower(wanted), paste0), known)
  if (length(found) > 0) apt("install -y --no-install-recommends", paste(found, collapse = " "))
}

install_from_source <- function(wanted) {
  if (identical(unname(getOption("repos")["CRAN"]), "@CRAN@")) {
    utils::chooseCRANmirror(ind = 1, local.only = TRUE)
  }
  if (!is_cran_only && !all(wanted %in% rownames(utils::available.packages()))) {
    if (!nzchar(system.file(package = "BiocManager"))) {
      utils::install.packages("BiocManager", library_path)
    }
    try(options(repos = BiocManager::repositories()))
  }
  utils::install.packages(wanted, library_path, Ncpus = as.integer(Sys.getenv("JOBS", "2")))
}

for (install in list(install_from_debian, install_from_source)) {
  if (length(lacking()) == 0) break
  message("Installing ", toString(lacking()))
  install(lacking())
}
if (length(lacking()) > 0) {
  # A test or a benchmark that needs one of these is skipped without it.
  complain <- if (all(fields %in% c("Suggests", "Config/Needs/bench"))) message else stop
  complain("Could not install ", toString(lacking()), ".")
}
