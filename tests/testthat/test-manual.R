# The pages of the installed package, or of the source where it is loaded from there.
help_pages <- function() {
  root <- system.file(package = "tailindex")
  if (dir.exists(file.path(root, "man"))) tools::Rd_db(dir = root) else tools::Rd_db("tailindex")
}

# A page as the terminal shows it, without its code.
terminal_text <- function(page) {
  tags <- vapply(page, attr, "", "Rd_tag")
  page[tags %in% c("\\usage", "\\examples")] <- NULL
  utils::capture.output(tools::Rd2txt(page, options = list(underline_titles = FALSE)))
}

greek <- "(?:alpha|beta|gamma|delta|epsilon|theta|lambda|mu|nu|xi|rho|sigma|tau|phi|psi|chi)"

# LaTeX that is left over, or that has lost its backslashes and run together.
garbled <- function(lines) {
  signs <- c(
    "\\\\[A-Za-z,;!{]", "[<>]=(?:ft|q)", "[_^][{]", paste0("\\b", greek, "(?:", greek, "|sqrt)"),
    "\\b(?:sqrt|sum|prod)(?:[{_]| [0-9a-z]\\b)"
  )
  grep(paste(signs, collapse = "|"), lines, value = TRUE, perl = TRUE)
}

test_that("the check tells garbled formulas from readable ones", {
  shown <- function(formula) {
    source <- textConnection(paste0("\\name{a}\\title{a}\\description{", formula, "}"))
    withr::defer(close(source))
    terminal_text(tools::parse_Rd(source))
  }
  for (bad in c("\\left(\\frac{a}{b}\\right)", "\\gamma\\beta", "\\hat\\rho", "X_{k+1}")) {
    expect_length(garbled(shown(paste0("\\eqn{", bad, "}"))), 1)
  }
  expect_length(garbled(shown("\\eqn{\\gamma\\beta}{gamma beta} and \\eqn{\\rho}")), 0)
})

test_that("every help page is readable in a terminal", {
  pages <- help_pages()
  skip_if(length(pages) == 0, "The package was installed without its help.")
  faults <- Map(
    function(name, page) paste0(name, ": ", trimws(garbled(terminal_text(page))), recycle0 = TRUE),
    names(pages), pages
  )
  expect_identical(unlist(faults, use.names = FALSE), character())
})

test_that("help.search() finds the pages by the words of the field", {
  root <- system.file(package = "tailindex")
  skip_if_not(file.exists(file.path(root, "help", "tailindex.rdb")), "The help is not installed.")
  pages <- c(
    "value at risk" = "tail_quantile", "VaR" = "tail_quantile",
    "expected shortfall" = "tail_quantile", "peaks over threshold" = "gpd", "POT" = "gpd",
    "GPD" = "gpd", "return period" = "tail_return_level", "extreme value index" = "tail_index",
    "EVI" = "tail_index", "Hill plot" = "tail_path", "threshold stability" = "tail_path",
    "declustering" = "tail_extremal_index", "Bayesian model averaging" = "tail_auto",
    "left truncation" = "tail_data", "interval censoring" = "tail_data",
    "right truncation" = "truncated_hill", "block maxima" = "tail_regression"
  )
  for (term in names(pages)) {
    found <- utils::help.search(term, package = "tailindex", lib.loc = dirname(root), agrep = FALSE)
    expect_true(pages[[term]] %in% found$matches$Name, label = term)
  }
})

test_that("no help page points to the docs folder, which is not installed", {
  pages <- help_pages()
  skip_if(length(pages) == 0, "The package was installed without its help.")
  points <- vapply(pages, function(page) any(grepl("docs/", unlist(page), fixed = TRUE)), NA)
  expect_identical(names(pages)[points], character())
})
