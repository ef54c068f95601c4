#' Large data, workers and checkpoints
#'
#' The same `seed` gives the same fit, whatever `threads`, `BPPARAM` and `checkpoint` are.
#'
#' @section Very many samples:
#' [fit_groups()], the default of [bicluster()], reads large counts and measurements in blocks, and
#' says so. It does that for a matrix with over twice as many samples as `sketch`, and at least 100
#' features. By default that is over 40,000 samples. An HDF5 file or a DelayedArray then stays on
#' disk. Layers, and data with levels, are always fitted whole.
#'
#' 1. The [preparation] is learned from a *sketch* of 20,000 samples from all parts of the data.
#' 2. The principal components are learned from a larger sketch, which holds 40 million values of
#'    the chosen features. For sparse single cells that is about 100,000 cells.
#' 3. All samples are placed in those components, and the groups are found among all of them.
#' 4. The markers' probabilities come from all samples.
#'
#' A rare group is found if the larger sketch holds some dozens of its samples. For rarer ones,
#' raise `sketch`, which enlarges both sketches. `sketch = Inf` works on all samples at once.
#'
#' [marker_table()], [top_features()] and the plots of markers measure their effects in the first
#' sketch, to which they add samples until each group has 100, or all that it has. A fit of data on
#' disk keeps the path of the file and not its values. If the file moves, give it as `data`. If the
#' values that are read from it have changed, there is an error. [predict()], [residuals()],
#' [prepared_data()], [stability()], [subcluster()], [merge_biclusters()] and a [cut_tree()] that
#' searches again read all their samples into memory.
#'
#' @section Workers:
#' `BPPARAM` spreads a fit's candidates, starts and chains over BiocParallel's workers, each with
#' `threads` threads. A search goes in rounds, and each worker gets one share of a round's tasks.
#' Workers also read the blocks of data on disk, so they must be able to open the same file.
#'
#' | Back end | The data reach a worker |
#' |---|---|
#' | `MulticoreParam()`, `SnowParam()` | once a fit; in HBBC, each node's samples once |
#' | `BatchtoolsParam()` | once a job, and each round is new jobs |
#'
#' A back end that is not running is started and stopped by the fit. Every worker needs the same
#' version of bayesbiclust. If one dies, the fit stops with an error of class
#' `bayesbiclust_error_worker`. That, or an interrupt, also stops a back end that was running.
#'
#' The package's tests run those three back ends on one machine, batchtools with its `"socket"`
#' cluster. They have not been run under Slurm, where the set-up is:
#'
#' ```r
#' workers <- BiocParallel::BatchtoolsParam(
#'   workers = 16, cluster = "slurm", template = "slurm-simple.tmpl",
#'   resources = list(ncpus = 4, memory = 4096, walltime = 3600)
#' )
#' fit <- fit_bbc2(x, k = 2:20, seed = 1, threads = 4, BPPARAM = workers, checkpoint = "search")
#' ```
#'
#' Copy the template from `system.file("templates", package = "batchtools")`, and add your cluster's
#' partition and modules. Work in a folder that the nodes share. Since jobs queue anew for each
#' round, give the candidates rather than searching.
#'
#' @section Checkpoints:
#' With `checkpoint = "folder"`, finished tasks are saved there, and the same call goes on from them
#' after a stop. A task is one chain or one start, so a fit with one gains nothing. With
#' `seed = NULL` the folder's seed is used. A folder made from other data, other arguments or
#' another version is refused; `threads`, `BPPARAM`, `progress` and `keep_data` may change. The
#' folder stays until you delete it.
#'
#' Each file ends in a digest of its bytes. The tasks of a damaged file are done again, with a
#' message. Two processes may run the same call on one folder, and both finish.
#'
#' @section Memory:
#' A sparse matrix stays sparse in [fit_groups()], BBC, the block model and SSLB. A fit without a
#' sketch works in memory. It reads a DelayedArray, such as an HDF5 assay, in blocks of
#' `DelayedArray::getAutoBlockSize()` bytes, and holds it sparse if most cells are zero.
#' `keep_data = FALSE` makes the result small.
#'
#' @section Limits:
#' | What | At most |
#' |---|---|
#' | Samples times features | \eqn{10^{11}} |
#' | Groups, clusters or factors | 250 |
#' | Levels of a feature | 1,000 |
#' | Sweeps of a chain | \eqn{10^7} |
#' | Chains or starts | 1,000 |
#'
#' Work that would not fit in the machine's free memory is refused before it starts, with the memory
#' that it would need. On Linux, `ulimit -v` and `ulimit -d` count too, and fewer threads are used
#' where they leave little room. If memory runs out all the same, the error also has the class
#' `bayesbiclust_error_size`.
#' @examples
#' folder <- tempfile()
#' fit <- fit_bbc1(house_votes[-1], k = 2, seed = 1, checkpoint = folder)
#' identical(fit_bbc1(house_votes[-1], k = 2, seed = 1, checkpoint = folder), fit)
#' @name large_data
NULL
