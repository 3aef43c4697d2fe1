# The backend that hands a study's tasks to the user's future::plan().

# A batch's results travel together, so this bounds both their size and the work that can be lost.
most_tasks_in_batch <- 32

run_on_futures <- function(design, cells, done, counts, accept) {
  needs <- user_globals(design)
  asked <- if (!is.null(getOption("tailindex.threads"))) threads()
  queue <- list()
  lost <- NULL
  collect <- function() {
    batch <- queue[[1L]]
    queue[[1L]] <<- NULL
    results <- batch_results(batch$future)
    if (inherits(results, "FutureError")) {
      lost <<- lost %||% results
      results <- run_batch(design, cells[[batch$at]], batch$tasks, asked)
    }
    for (result in results) accept(batch$at, result)
  }
  for_each_batch(done, counts, function(at, tasks) {
    future <- launch_batch(list(design, cells[[at]], tasks, asked), needs)
    queue[[length(queue) + 1L]] <<- list(at = at, tasks = tasks, future = future)
    while (first_is_settled(queue)) collect()
  })
  while (length(queue)) collect()
  if (!is.null(lost)) {
    warn(
      "A worker was lost, and its share was done in this session. The result is not affected.",
      c("Call `future::plan()` again to restart the workers.", first_line(lost)),
      kind = "lost_worker"
    )
  }
}

# Calls `visit(cell's position, tasks)` on the tasks that are left, about 4 times for each worker.
for_each_batch <- function(done, counts, visit) {
  size <- ceiling(sum(counts - done) / (4 * min(future::nbrOfWorkers(), 1000)))
  size <- min(size, most_tasks_in_batch)
  for (at in which(done < counts)) {
    for (first in seq(done[at] + 1, counts[at], by = size)) {
      visit(at, first:min(first + size - 1, counts[at]))
    }
  }
}

# What users' functions need from the global environment and from attached packages.
user_globals <- function(design) {
  found <- lapply(user_functions(design), function(fun) {
    future::getGlobalsAndPackages(quote(.tailindex), envir = list2env(list(.tailindex = fun)))
  })
  globals <- do.call(c, lapply(found, function(one) as.list(one$globals)))
  list(
    globals = globals[setdiff(names(globals), ".tailindex")],
    packages = unique(unlist(lapply(found, `[[`, "packages")))
  )
}

# A worker does not have the session's options, so it is told the threads `asked` for, or NULL.
run_batch <- function(design, cell, tasks, asked) {
  old <- options(tailindex.threads = asked %||% min(future::availableCores(), 256L))
  on.exit(options(old))
  lapply(tasks, function(task) run_task(design, cell, task, threads()))
}

# A future, or the error that stopped it from starting.
launch_batch <- function(arguments, needs) {
  job <- list(run = run_batch, arguments = arguments)
  tryCatch(
    future::future(
      quote(do.call(.tailindex$run, .tailindex$arguments)),
      substitute = FALSE, globals = c(list(.tailindex = job), needs$globals),
      packages = c("tailindex", needs$packages), seed = NULL
    ),
    FutureError = lost_worker
  )
}

first_is_settled <- function(queue) {
  if (!length(queue)) {
    return(FALSE)
  }
  future <- queue[[1L]]$future
  inherits(future, "FutureError") || !isFALSE(ask_future(future::resolved, future))
}

batch_results <- function(future) {
  if (inherits(future, "FutureError")) {
    return(future)
  }
  ask_future(future::value, future)
}

ask_future <- function(question, future) {
  in_session <- inherits(future, "UniprocessFuture")
  tryCatch(question(future), FutureError = function(condition) lost_worker(condition, in_session))
}

# The caller's time limit and Ctrl-C end the study, and any other error of future's is returned.
# future calls a killed worker interrupted too. But it catches the session's Ctrl-C only while it
# runs a batch `in_session`: at other times that reaches the caller as it is.
lost_worker <- function(condition, in_session = FALSE) {
  if (!inherits(condition, "FutureInterruptError")) {
    return(if (is_interruption(condition)) stop(condition) else condition)
  }
  if (!in_session) {
    return(condition)
  }
  signalCondition(structure(list(), class = c("interrupt", "condition")))
  stop(condition)
}
