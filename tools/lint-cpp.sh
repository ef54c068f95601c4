#!/usr/bin/env bash
# Runs clang-format and clang-tidy on src/, but for the generated glue.
set -euo pipefail

sources() { find src -name "$1" ! -name RcppExports.cpp | sort; }

{ sources '*.cpp'; sources '*.h'; } | xargs clang-format --dry-run --Werror

read -r -a includes <<<"$(Rscript -e '
  packages <- c("Rcpp", "RcppEigen", "RcppParallel")
  cat(paste0("-isystem", c(R.home("include"), file.path(find.package(packages), "include"))))')"
sources '*.cpp' | xargs -P "${JOBS:-2}" -I {} \
  clang-tidy --quiet {} -- -std=c++17 -DNDEBUG -Wall -Wextra -Isrc "${includes[@]}" 2>&1 |
  { grep -v ' warnings\? generated\.$' || true; }
echo "clang-format and clang-tidy: no findings"
