#!/usr/bin/env bash
# Builds the tarball in build/check, and runs CRAN's checks on it. An error or a warning fails.
#   tools/check.sh [<options of R CMD check>]
set -euo pipefail
rm -rf build/check
mkdir -p build/check/source
# R CMD build would copy all of build/ before it ignored it.
tar -c --exclude=./build --exclude=./.git --exclude='*.o' --exclude='*.so' . |
  tar -x -C build/check/source
cd build/check

export MAKEFLAGS=-j${JOBS:-2}
# The checks need no network: links and the clock are not looked up.
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
# A LaTeX that lacks R's fonts is as good as none, so it is tried on a page that is known to be sound.
printf '\\name{a}\\title{a}\\description{a}\n' >probe.Rd
R CMD Rd2pdf --batch --no-preview --no-index probe.Rd >probe.log 2>&1 || set -- --no-manual "$@"
R CMD build source
R CMD check --as-cran "$@" bayesbiclust_*.tar.gz
! grep '^Status:.*WARNING' bayesbiclust.Rcheck/00check.log
