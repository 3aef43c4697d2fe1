destination: out/site

template:
  bootstrap: 5

reference:
- title: Estimate the tail index
  contents:
  - tailindex-package
  - tail_index
  - tail_auto
  - tail_rules
  - tail_data
  - tail_index_by
  - tail_path
  - tail_second_order
- title: Use a fit
  contents:
  - tail_fit
  - confint.tail_fit
  - tail_quantile
  - tidy.tail_fit
- title: Plots and diagnostics
  contents:
  - starts_with("plot.")
  - starts_with("autoplot.")
  - tail_qq
- title: Estimators and their theory
  contents:
  - tail_estimator
  - hill
  - geometric
  - mop
  - jackknife
  - port_ml
  - moment
  - tail_asymptotics
- title: Simulation
  contents:
  - tail_model
  - tail_study
  - summary.tail_study
  - tail_sample
- title: Data
  contents:
  - eur_gbp

articles:
- title: Using the package
  navbar: ~
  contents:
  - tailindex
  - default
- title: The five papers
  navbar: The five papers
  contents:
  - corrected-hill
  - geometric
  - jackknife
  - prb-mop
  - port-mp
