# The warnings that a sample earns by itself, for the functions that make no fit.
warn_about_sample <- function(data, threshold = NULL) {
  found <- native(.Call(wrap__screen, data, list(threshold = threshold), threads()))
  warn_findings(list(findings = found))
}
