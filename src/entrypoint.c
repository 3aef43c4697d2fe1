/* Hands R's registration of routines over to the Rust library. */

void R_init_tailindex_extendr(void *dll);
void register_extendr_panic_hook(void);

void R_init_tailindex(void *dll) {
    register_extendr_panic_hook();
    R_init_tailindex_extendr(dll);
}
