"""Times scanpy from counts to Leiden clusters, for speed.R.

Each argument is a folder with a sparse matrix of cells by genes, as files of doubles. The folder
gets the seconds and then the labels, in result.txt.
"""
import sys
import time
from pathlib import Path

import anndata
import numpy as np
import scanpy as sc
from scipy import sparse


def clusters(cells):
    sc.pp.normalize_total(cells, target_sum=1e4)
    sc.pp.log1p(cells)
    if cells.n_vars > 2000:
        sc.pp.highly_variable_genes(cells, n_top_genes=2000)
    sc.pp.pca(cells, n_comps=20)
    sc.pp.neighbors(cells)
    sc.tl.leiden(cells, resolution=0.5, flavor="igraph", n_iterations=2)
    return cells.obs["leiden"].cat.codes


sc.settings.n_jobs = 2
for folder in map(Path, sys.argv[1:]):
    x, i, p, shape = (np.fromfile(folder / name) for name in ("x", "i", "p", "Dim"))
    parts = (x.astype(np.float32), i.astype(np.int32), p.astype(np.int32))
    counts = sparse.csr_matrix(parts, shape=(int(shape[1]), int(shape[0])))
    # The first call compiles the code that data of this size need, so only the second counts.
    for _ in range(2):
        cells = anndata.AnnData(counts.copy())
        start = time.perf_counter()
        labels = clusters(cells)
        seconds = time.perf_counter() - start
    np.savetxt(folder / "result.txt", [seconds, *labels])
