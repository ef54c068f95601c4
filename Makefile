# Everything that these targets make goes to build/, the R library included.
LIBRARY := $(CURDIR)/build/library
export R_LIBS := $(LIBRARY)$(if $(R_LIBS),:$(R_LIBS))
JOBS ?= 2

.PHONY: demo test lint install docs format clean

demo: install
	Rscript tools/demo.R build/house-votes.png

test: install
	Rscript tools/install-needs.R $(LIBRARY) Suggests
	Rscript tools/run-tests.R

lint: install
	Rscript tools/install-needs.R $(LIBRARY) Config/Needs/lint
	Rscript tools/lint.R
	JOBS=$(JOBS) tools/lint-cpp.sh

install:
	Rscript tools/install-needs.R $(LIBRARY) Imports LinkingTo
	MAKEFLAGS=-j$(JOBS) R CMD INSTALL --library=$(LIBRARY) .

# Rewrites the generated files: the Rcpp glue, NAMESPACE and man/.
docs:
	Rscript tools/install-needs.R $(LIBRARY) Imports LinkingTo Config/Needs/docs
	Rscript -e 'Rcpp::compileAttributes()'
	$(MAKE) install
	Rscript -e 'roxygen2::roxygenise(load_code = "installed")'

format:
	@clang-format -i $(filter-out src/RcppExports.cpp,$(wildcard src/*.cpp src/*.h src/*/*.cpp src/*/*.h))

clean:
	rm -rf build src/*.o src/*/*.o src/*.so
