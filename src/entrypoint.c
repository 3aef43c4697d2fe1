/* Registers the one routine that is written in C, and has the Rust library register its own. */

#include <Rinternals.h>
#include <R_ext/Rdynload.h>

void R_init_tailindex_extendr(void *dll);
void register_extendr_panic_hook(void);
void tailindex_new_continuation(void);
SEXP tailindex_resume_jump(SEXP arguments);

/* It is for .External(), since extendr replaces the whole table of .Call(). */
static const R_ExternalMethodDef routines[] = {
    {"tailindex_resume_jump", (DL_FUNC) &tailindex_resume_jump, 0},
    {NULL, NULL, 0}
};

void R_init_tailindex(DllInfo *dll) {
    tailindex_new_continuation();
    register_extendr_panic_hook();
    R_registerRoutines(dll, NULL, NULL, NULL, routines);
    R_init_tailindex_extendr(dll);
}
