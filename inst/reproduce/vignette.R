# The opening of each paper's vignette. `paper` names the paper.

options(tailindex.threads = 2, cli.progress_show_after = Inf)
knitr::opts_chunk$set(
  collapse = TRUE, comment = "#>", fig.width = 7.2, fig.height = 3.3, dpi = 80, out.width = "100%"
)

for (script in c("cells.R", "show.R", paste0(paper, ".R"))) {
  source(system.file("reproduce", script, package = "tailindex", mustWork = TRUE), local = TRUE)
}

stored <- stored_cells()
stored <- stored[stored$paper == paper, ]
variants <- stored_cells("variants.csv")
variants <- variants[variants$paper == paper, ]
published <- published_cells()
published <- published[published$paper == paper, ]
