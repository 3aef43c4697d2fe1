# A study is a grid of cells, each one model at one size. A cell's runs are cut into tasks whose
# totals are added in order, so the result is the same wherever and whenever each task ran.

# About how many nanoseconds a task should take: progress and checkpoints come between tasks.
task_time <- 5e8

new_cell <- function(design, model, n) {
  cost <- native(.Call(wrap__study_cost, cell_spec(design, model, n)))
  # Fewer than 16 runs would leave threads idle.
  size <- min(max(ceiling(task_time / cost), 16), design$runs)
  list(
    model = model, n = n, size = size, per_replicate = ceiling(design$runs / size), done = 0,
    current = 0, total = 0, replicates = list(), notes = list()
  )
}

task_count <- function(design, cell) cell$per_replicate * design$replicates

# The totals of a cell's task number `task`, and the notes from users' functions.
run_task <- function(design, cell, task, threads) {
  replicate <- (task - 1) %/% cell$per_replicate + 1
  before <- (task - 1) %% cell$per_replicate * cell$size
  count <- min(cell$size, design$runs - before)
  spec <- cell_spec(design, cell$model, cell$n)
  with_design(design, collect_notes(native(
    .Call(wrap__study_task, spec, replicate, before + 1, count, threads)
  )))
}

# The cell with the result of its next task added.
fold_task <- function(design, cell, result) {
  cell$done <- cell$done + 1
  cell$current <- cell$current + result$value
  cell$notes <- utils::modifyList(result$notes, cell$notes)
  if (cell$done %% cell$per_replicate == 0) {
    spec <- cell_spec(design, cell$model, cell$n)
    found <- native(.Call(wrap__study_summary, spec, cell$current, design$runs))
    cell$replicates <- c(cell$replicates, list(c(found["k"], found$figures)))
    cell$total <- cell$total + cell$current
    cell$current <- 0
  }
  cell
}

# All the cells, finished.
run_study <- function(design, backend, checkpoint) {
  grid <- expand.grid(n = design$n, model = seq_along(design$models))
  start <- function(at) read_cell(checkpoint, at) %||% new_cell(design, grid$model[at], grid$n[at])
  cells <- lapply(seq_len(nrow(grid)), start)
  counts <- vapply(cells, task_count, 0, design = design)
  done <- pluck(cells, "done", 0)
  bar <- cli::cli_progress_bar("Simulating", total = sum(counts - done), auto_terminate = FALSE)
  save <- cell_saver(checkpoint)
  accept <- function(at, result) {
    cells[[at]] <<- fold_task(design, cells[[at]], result)
    save(at, cells[[at]], now = cells[[at]]$done == counts[at])
    cli::cli_progress_update(id = bar)
  }
  run <- switch(backend, threads = run_on_threads, future = run_on_futures)
  run(design, lapply(cells, `[`, c("model", "n", "size", "per_replicate")), done, counts, accept)
  cells
}

# A backend calls `accept(cell's position, result)` for each cell's tasks after the first `done`,
# in their order.
run_on_threads <- function(design, cells, done, counts, accept) {
  for (at in which(done < counts)) {
    for (task in (done[at] + 1):counts[at]) {
      accept(at, run_task(design, cells[[at]], task, threads()))
    }
  }
}
