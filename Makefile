# Everything that these targets make goes to build/, the R library included.
LIBRARY := $(CURDIR)/build/library
export R_LIBS := $(LIBRARY)$(if $(R_LIBS),:$(R_LIBS))
JOBS ?= 2
DATA ?= .
needs = Rscript tools/install-needs.R $(LIBRARY)

.PHONY: demo test test-current lint check sanitize coverage bench install docs site format clean

demo: install
	Rscript tools/demo.R build/house-votes.png

test: install
	$(needs) Suggests
	Rscript tools/run-tests.R

# ONLY is a pattern of test files.
test-current:
	JOBS=$(JOBS) tools/test-current.sh build/current $(ONLY)

lint: install
	$(needs) Config/Needs/lint
	Rscript tools/lint.R
	JOBS=$(JOBS) tools/lint-cpp.sh

# OPTIONS go to R CMD check, as in OPTIONS=--no-tests.
check:
	$(needs) Imports LinkingTo
	$(needs) Suggests
	JOBS=$(JOBS) tools/check.sh $(OPTIONS)

sanitize:
	$(needs) Imports LinkingTo
	$(needs) Suggests
	JOBS=$(JOBS) tools/sanitize.sh address
	JOBS=$(JOBS) tools/sanitize.sh thread

coverage:
	$(needs) Imports LinkingTo Config/Needs/coverage
	$(needs) Suggests
	MAKEFLAGS=-j$(JOBS) Rscript tools/coverage.R

# DATA is a folder of real data. ONLY names some of the scripts, as in ONLY="speed panel".
# The scripts rewrite the tables in docs/.
bench: install
	$(needs) Config/Needs/bench
	Rscript inst/bench/run.R "$(DATA)" $(ONLY)

# Debugging information would be most of the library, and a third of the compiler's time.
# Eigen 3.3 draws thousands of warnings from g++, so the log is shown only after a failure.
install:
	$(needs) Imports LinkingTo
	@echo "Installing bayesbiclust; the first time takes a minute or two. The log is build/install.log."
	@MAKEFLAGS=-j$(JOBS) BAYESBICLUST_CXXFLAGS=-g0 \
	  R CMD INSTALL --strip --library=$(LIBRARY) . >build/install.log 2>&1 || \
	  { tail -n 100 build/install.log; exit 1; }

# Rewrites the generated files: the Rcpp glue, NAMESPACE and man/.
docs:
	$(needs) Imports LinkingTo Config/Needs/docs
	Rscript -e 'Rcpp::compileAttributes()'
	$(MAKE) install
	Rscript -e 'roxygen2::roxygenise(load_code = "installed")'

site: install
	$(needs) Config/Needs/website
	$(needs) Suggests
	Rscript -e 'pkgdown::build_site(install = FALSE)'

format:
	@clang-format -i $(filter-out src/RcppExports.cpp,$(wildcard src/*.cpp src/*.h src/*/*.cpp src/*/*.h))

clean:
	rm -rf build src/*.o src/*/*.o src/*.so
