# The warnings that a sample earns by itself, for the functions that make no fit. Of several
# thresholds, the least extreme is the one that can lie short of the data.
warn_about_sample <- function(data, thresholds = NULL) {
  sign <- tail_sign(data)
  top <- list(threshold = if (length(thresholds)) sign * min(sign * thresholds))
  found <- native(.Call(wrap__screen, data, top, threads()))
  warn_findings(list(findings = list2DF(found)))
}
