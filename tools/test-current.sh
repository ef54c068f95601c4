#!/bin/sh
# Runs the tests under conda-forge's newest R, with the newest packages on CRAN.
#   tools/test-current.sh <folder> [<pattern of test files>]
# The folder keeps R and the packages between runs. Delete it to get newer ones.
set -eu
mkdir -p "$1"
folder=$(cd "$1" && pwd)
shift

if ! command -v micromamba >/dev/null; then
  echo "micromamba is needed to install conda-forge's R. Install it, and put it on the PATH." >&2
  exit 1
fi

# R comes with its compilers. The rest is what CRAN's packages need to be built.
if [ ! -x "$folder/r/bin/R" ]; then
  micromamba create --yes --quiet --prefix "$folder/r" --override-channels --channel conda-forge \
    r-base cmake pkg-config glpk libuv libxml2-devel liblzma-devel zlib
fi

# Packages that were built for another R must stay out of sight.
mkdir -p "$folder/library"
export R_LIBS="$folder/library" R_LIBS_USER="$folder/library" R_LIBS_SITE="$folder/library"
export MAKEFLAGS="-j${JOBS:-2}" BAYESBICLUST_CXXFLAGS=-g0
current() { micromamba run --prefix "$folder/r" "$@"; }

current Rscript tools/install-needs.R --cran "$folder/library" Imports LinkingTo
current Rscript tools/install-needs.R --cran "$folder/library" Suggests

# A copy has none of the objects that another R left in src/.
rm -rf "$folder/source"
mkdir "$folder/source"
tar -c --exclude=./build --exclude=./.git --exclude='*.o' --exclude='*.so' . |
  tar -x -C "$folder/source"
current R CMD INSTALL --strip --library="$folder/library" "$folder/source" \
  >"$folder/install.log" 2>&1 || { tail -n 100 "$folder/install.log"; exit 1; }

current Rscript -e 'cat(R.version.string, "\n")'
current Rscript tools/run-tests.R "$@"
