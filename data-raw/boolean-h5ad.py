# Writes the tests' h5ad file of logicals, which older versions of rhdf5 cannot write.
#   python3 data-raw/boolean-h5ad.py
import anndata
import numpy
import scipy.sparse

x = numpy.array([[True, False, True], [False, True, False]])
cells = anndata.AnnData(x, dtype=bool, layers={"sparse": scipy.sparse.csr_matrix(x)})
cells.write_h5ad("tests/testthat/files/boolean.h5ad")
