#!/usr/bin/env bash
# Builds the package with g++'s sanitizers, and runs tests under them. Any finding fails the run.
#   tools/sanitize.sh address|thread [<pattern of test files>]
set -euo pipefail
kind=$1
folder=$PWD/build/sanitize-$kind
case $kind in
  address)
    flags='-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS'
    runtime=libasan.so
    pattern=${2:-.}
    ;;
  thread)
    flags='-fsanitize=thread'
    runtime=libtsan.so
    pattern=${2:-^threads}
    # TBB is not built with the sanitizer, which would thus not see its locks.
    export RCPP_PARALLEL_BACKEND=tinythread
    ;;
  *) echo "Give address or thread." >&2 && exit 2 ;;
esac

mkdir -p "$folder/library" "$folder/package"
cp -pr DESCRIPTION NAMESPACE R data inst "$folder/package"
find src -type f ! -name '*.o' ! -name '*.so' -exec cp -pu --parents {} "$folder/package" \;
cat >"$folder/Makevars" <<END
CXX17 = g++
CXX17FLAGS = -O1 -g1 -fno-omit-frame-pointer $flags
LDFLAGS += $flags
END
R_MAKEVARS_USER=$folder/Makevars MAKEFLAGS=-j${JOBS:-2} R CMD INSTALL --no-test-load \
  --library="$folder/library" "$folder/package" >"$folder/install.log" 2>&1 ||
  { tail -n 50 "$folder/install.log" && exit 1; }

# R frees little at exit, and is not built with the sanitizer, whose runtime has to be loaded first.
export ASAN_OPTIONS=detect_leaks=0:malloc_context_size=4 UBSAN_OPTIONS=print_stacktrace=1
export TSAN_OPTIONS='halt_on_error=1 ignore_noninstrumented_modules=1' OPENBLAS_NUM_THREADS=1
# cli cancels its timer's thread at exit, which ThreadSanitizer would report.
export CLI_NO_THREAD=1
export R_LIBS=$folder/library${R_LIBS:+:$R_LIBS} NOT_CRAN=false
preload="$(g++ -print-file-name=$runtime) $(g++ -print-file-name=libstdc++.so)"
TESTTHAT_PARALLEL=false R CMD env "LD_PRELOAD=$preload" "$(R RHOME)/bin/exec/R" --no-echo --file=tools/run-tests.R \
  --args "$pattern"
