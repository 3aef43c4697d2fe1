/* Stops R's jumps short of Rust's frames. It is C because Rust has no setjmp(). */

#include <Rinternals.h>
#include <setjmp.h>

/* Where the last jump that was stopped was bound for. */
static SEXP continuation = NULL;

/* It allocates, so it is never called under a frame of Rust's. */
void tailindex_new_continuation(void) {
    SEXP fresh = PROTECT(R_MakeUnwindCont());
    R_PreserveObject(fresh);
    UNPROTECT(1);
    continuation = fresh;
}

static void stop_jump(void *back, Rboolean jumping) {
    if (jumping) {
        longjmp(*(jmp_buf *) back, 1);
    }
}

/* The value of body(data), or NULL if R jumped out of it. */
SEXP tailindex_without_jump(SEXP (*body)(void *), void *data) {
    jmp_buf back;
    if (setjmp(back)) {
        return NULL;
    }
    SEXP value = R_UnwindProtect(body, data, stop_jump, &back, continuation);
    /* The continuation would keep the value alive. */
    SETCAR(continuation, R_NilValue);
    return value;
}

/* Completes the jump that was stopped last. R calls this directly, once Rust has returned. */
SEXP tailindex_resume_jump(SEXP arguments) {
    /* A continuation that was kept would keep alive the condition, and its handler's variables. */
    SEXP stopped = PROTECT(continuation);
    tailindex_new_continuation();
    R_ReleaseObject(stopped);
    R_ContinueUnwind(stopped);
}
