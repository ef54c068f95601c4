destination: build/site

template:
  bootstrap: 5

articles:
  - title: Guides
    navbar: ~
    contents: [bayesbiclust, subtypes, cells, classes, choosing, bioconductor, models, large-data]

reference:
  - title: Fit
    contents:
      - bayesbiclust-package
      - bicluster
      - starts_with("fit_")
      - input_objects
      - large_data
      - preparation
      - covariates
  - title: Read and prepare data
    contents: [read_matrix, binarize, filter_missing, simulate_biclusters, house_votes]
  - title: Read any fit
    contents:
      - biclusters
      - marker_table
      - marker_panel
      - rename_biclusters
      - subcluster
      - merge_biclusters
      - model_table
      - top_features
      - summary.bicluster_fit
      - tidy.bicluster_fit
      - predict.bicluster_fit
      - settings_table
      - prepared_data
      - as_draws
  - title: Read one method's fit
    contents:
      - tree_splits
      - block_table
      - sample_scores
      - feature_table
      - module_support
      - expand_modules
      - predict.modules_fit
  - title: Judge biclusters
    contents: [sample_checks, stability, consensus_matrix, enrich, associate, compare_biclusters]
  - title: Plot and report
    contents: [plot.bicluster_fit, plot_comparison, heatmap_layout, report]
  - title: Export
    contents: [add_biclusters, pseudobulk, write_biclusters, as_biclust]
