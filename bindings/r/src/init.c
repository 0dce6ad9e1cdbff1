// Registers the Rust entry point, and turns its errors into R's.

#include <stdint.h>

#include <Rinternals.h>
#include <R_ext/Rdynload.h>

SEXP savvy_perform__ffi(SEXP task, SEXP request, SEXP threads, SEXP y, SEXP x);

// Rust marks a failure in the pointer's lowest bit: a message, or a jump that it had to pause.
static SEXP perform(SEXP task, SEXP request, SEXP threads, SEXP y, SEXP x) {
    uintptr_t result = (uintptr_t)savvy_perform__ffi(task, request, threads, y, x);
    SEXP value = (SEXP)(result & ~(uintptr_t)1);
    if (result & 1) {
        if (TYPEOF(value) == CHARSXP) {
            Rf_errorcall(R_NilValue, "%s", Rf_translateChar(PROTECT(value)));
        }
        R_ContinueUnwind(value);
    }
    return value;
}

static const R_CallMethodDef entries[] = {{"C_perform", (DL_FUNC)&perform, 5}, {NULL, NULL, 0}};

void R_init_siri(DllInfo *library) {
    R_registerRoutines(library, NULL, entries, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
}
