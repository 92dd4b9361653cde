// The functions of megcore.h that front.c passes on to the engine.
#define SETUP(X, kind) \
    X(setup_##kind, (const megcore_##kind *p, const megcore_options *o, megcore_solver **s), (p, o, s))

// The name, the parameters and the arguments of each function that the engine implements.
#define ENGINE_FUNCTIONS(X) \
    X(describe, (megcore_info *i), (i)) \
    SETUP(X, sensing) \
    SETUP(X, completion) \
    SETUP(X, robust_pca) \
    SETUP(X, phase_masks) \
    SETUP(X, phase_rows) \
    SETUP(X, tomography) \
    SETUP(X, sdp) \
    SETUP(X, maxcut) \
    SETUP(X, callbacks) \
    X(destroy, (megcore_solver *s), (s)) \
    X(update, (megcore_solver *s, const char *n, const double *v, int64_t c), (s, n, v, c)) \
    X(warm_start, (megcore_solver *s, const megcore_start *x), (s, x)) \
    X(step, (megcore_solver *s, megcore_report *r), (s, r)) \
    X(solve, (megcore_solver *s, const megcore_rule *u, megcore_result *r), (s, u, r)) \
    X(cancel, (megcore_solver *s), (s)) \
    X(read, (megcore_solver *s, const char *n, double *v, int64_t c, megcore_shape *h), (s, n, v, c, h)) \
    X(notes, (megcore_solver *s, char *t, int64_t c, int64_t *n), (s, t, c, n)) \
    X(add, (megcore_solver *s, int64_t n, const int32_t *r, const int32_t *c, const double *v), (s, n, r, c, v)) \
    X(predict, (megcore_solver *s, int64_t n, const int32_t *r, const int32_t *c, double *p), (s, n, r, c, p)) \
    X(predict_new, (megcore_solver *s, int64_t n, const double *c, double *p), (s, n, c, p)) \
    X(recommend, (megcore_solver *s, int32_t r, int64_t w, int32_t *b, double *p), (s, r, w, b, p)) \
    X(recommend_new, \
      (megcore_solver *s, int64_t n, const int32_t *c, const double *v, int64_t w, int32_t *b, double *p), \
      (s, n, c, v, w, b, p)) \
    X(snapshot, (megcore_solver *s, megcore_solver **m), (s, m)) \
    X(save, (megcore_solver *s, const char *p, const char *const *r, const char *const *c), (s, p, r, c)) \
    X(load, (const char *p, megcore_solver **m), (p, m)) \
    X(load_bytes, (const void *b, int64_t n, megcore_solver **m), (b, n, m)) \
    X(labels, (megcore_solver *s, const char *a, char *t, int64_t c, int64_t *n), (s, a, t, c, n)) \
    X(guess_layout, (const megcore_frame *f, megcore_layout *l, char *t, int64_t c), (f, l, t, c))
