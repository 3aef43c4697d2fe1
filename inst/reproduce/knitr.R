# The settings of every vignette, which sources this file in its first chunk.

options(tailindex.threads = 2, cli.progress_show_after = Inf)

# At this resolution a figure is as wide as the page in style.html.
knitr::opts_chunk$set(
  collapse = TRUE, comment = "#>", fig.width = 7.2, fig.height = 3.3, out.width = "100%",
  dev = "png", dpi = 120, dev.args = list(pointsize = 10)
)
