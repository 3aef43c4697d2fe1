# A checkpoint is a folder with one file of settings and one file for each cell that has begun.

settings_file <- function(folder) file.path(folder, "tailindex-settings.rds")

cell_file <- function(folder, at) file.path(folder, paste0("tailindex-cell-", at, ".rds"))

# Starts a checkpoint, or makes sure that the one there is this study's. Returns the seed to use.
open_checkpoint <- function(folder, design, drawn) {
  if (!is_string(folder) || !nzchar(folder)) {
    refuse("checkpoint", "the path of a folder", folder)
  }
  if (!dir.exists(folder) && !dir.create(folder, showWarnings = FALSE, recursive = TRUE)) {
    abort(paste0("The `checkpoint` folder ", describe(folder), " cannot be created."))
  }
  if (!length(list.files(folder, "^tailindex-(settings|cell-[0-9]+)[.]rds$"))) {
    kept <- list(format = format_version, drawn = drawn, settings = fingerprint(design))
    write_whole(kept, settings_file(folder))
    return(design$seed)
  }
  stored <- read_settings_file(folder)
  if (drawn && stored$drawn) {
    design$seed <- stored$settings$seed
  }
  current <- fingerprint(design)
  same <- function(name) isTRUE(all.equal(current[[name]], stored$settings[[name]], tolerance = 0))
  differing <- Filter(Negate(same), union(names(current), names(stored$settings)))
  if (length(differing)) {
    refuse_checkpoint(folder, paste0("is from a study with other settings: `", differing[1L], "`"))
  }
  design$seed
}

refuse_checkpoint <- function(folder, why) {
  abort(
    paste0("The checkpoint in ", describe(folder), " ", why, "."),
    "Choose another folder, or delete this one to start again."
  )
}

read_settings_file <- function(folder) {
  stored <- read_whole(settings_file(folder))
  if (!is.list(stored) || !is_number(stored$format)) {
    refuse_checkpoint(folder, "has no readable settings")
  }
  if (stored$format > format_version) {
    refuse_checkpoint(folder, "is from a later version of tailindex")
  }
  stored
}

# The design in a form that compares. A function's text hides the variables that it reads, so the
# totals of one run stand in for those.
fingerprint <- function(design) {
  as_text <- function(item) {
    rapply(unclass(item), function(fun) deparse(fun), "function", how = "replace")
  }
  first_run <- function(model) {
    cell <- list(model = model, n = min(design$n), size = 1, per_replicate = 1)
    signif(run_task(design, cell, 1, 1L)$value, 10L)
  }
  found <- design
  found$models <- lapply(design$models, as_text)
  found$estimators <- lapply(design$estimators, as_text)
  if (length(user_functions(design))) {
    found$`what your functions return` <- lapply(seq_along(design$models), first_run)
  }
  found
}

# NULL where the cell has to start afresh.
read_cell <- function(folder, at) {
  if (is.null(folder) || !file.exists(cell_file(folder, at))) {
    return(NULL)
  }
  cell <- read_whole(cell_file(folder, at))
  if (is.list(cell) && is_number(cell$done)) {
    return(cell)
  }
  warn(paste0(describe(cell_file(folder, at)), " is damaged, so that part is simulated again."))
  NULL
}

# A function that saves a cell, at most once a second unless told `now`.
cell_saver <- function(folder) {
  last <- -Inf
  function(at, cell, now) {
    if (!is.null(folder) && (now || proc.time()[["elapsed"]] - last >= 1)) {
      write_whole(cell, cell_file(folder, at))
      last <<- proc.time()[["elapsed"]]
    }
  }
}

# By renaming, so that a kill leaves either the old file or the new one.
write_whole <- function(value, file) {
  draft <- paste0(file, ".", Sys.getpid(), ".part")
  fail <- function(condition) {
    unlink(draft)
    abort(paste0("The checkpoint cannot be written: ", conditionMessage(condition)))
  }
  tryCatch(
    {
      saveRDS(value, draft, compress = FALSE)
      file.rename(draft, file)
    },
    error = fail, warning = fail
  )
}

read_whole <- function(file) {
  tryCatch(suppressWarnings(readRDS(file)), error = function(condition) NULL)
}
