#!/usr/bin/env bash
# Runs clang-format and clang-tidy on src/, but for the generated glue.
set -euo pipefail

sources() { find src -name "$1" ! -name RcppExports.cpp | sort; }

{ sources '*.cpp'; sources '*.h'; } | xargs clang-format --dry-run --Werror

read -r -a includes <<<"$(Rscript -e '
  packages <- c("Rcpp", "RcppEigen", "RcppParallel")
  cat(paste0("-isystem", c(R.home("include"), file.path(find.package(packages), "include"))))')"

# Prints findings, and fails if there are any. The files come on standard input.
tidy() {
  xargs -P "${JOBS:-2}" -I {} clang-tidy --quiet --config-file=.clang-tidy "--checks=$1" {} -- \
    -std=c++17 -DNDEBUG -Wall -Wextra -Isrc -I. "${includes[@]}" "${@:2}" 2>&1 |
    { grep -v ' warnings\? generated\.$' || true; }
}

# Most checks spend their time in Eigen's and Rcpp's headers, so they see each folder as one file.
# Its sources must therefore not repeat a name. The analyzer reads only the file that it is given.
folders=$(mktemp -d)
trap 'rm -r "$folders"' EXIT
for file in $(sources '*.cpp'); do
  echo "#include \"$file\"  // NOLINT" >>"$folders/$(basename "$(dirname "$file")").cpp"
done
status=0
find "$folders" -name '*.cpp' | tidy '-clang-analyzer-*' || status=1
sources '*.cpp' | tidy '-bugprone-*,-misc-*,-modernize-*,-performance-*,-readability-*' \
  -Xclang -analyzer-config -Xclang mode=shallow || status=1
((status == 0)) || exit 1
echo "clang-format and clang-tidy: no findings"
