// Where the last field of each struct lay in the first release. Programs rely on it, so fields go only after it.
#include <stddef.h>

#include "check.h"

#define FROZEN(type, field, offset) _Static_assert(offsetof(megcore_##type, field) == offset, #type " has changed")

FROZEN(info, configuration, 32);
FROZEN(options, reserved_rank, 28);
FROZEN(sensing, trace_is_bound, 64);
FROZEN(completion, center, 76);
FROZEN(robust_pca, mu, 40);
FROZEN(phase_masks, loss, 56);
FROZEN(phase_rows, is_complex, 52);
FROZEN(tomography, loss, 40);
FROZEN(sdp, trace_bound, 104);
FROZEN(maxcut, edge_weights, 40);
FROZEN(callbacks, is_complex, 76);
FROZEN(start, multipliers, 40);
FROZEN(report, gap_estimate, 32);
FROZEN(rule, context, 40);
FROZEN(result, seconds, 40);
FROZEN(shape, is_complex, 24);

// The first and the last of the fields that came later.
FROZEN(options, method, 32);
FROZEN(options, answer, 84);
FROZEN(callbacks, is_linear, 80);
FROZEN(callbacks, apply_preconditioner, 160);
FROZEN(completion, scale, 80);
FROZEN(completion, is_table, 88);
FROZEN(frame, layout, 24);
FROZEN(layout, value_field, 28);
FROZEN(robust_pca, scale, 48);
FROZEN(tomography, reverse_settings, 48);
FROZEN(tomography, reverse_outcomes, 52);
FROZEN(sdp, upper_sides, 112);
FROZEN(sdp, objective, 120);
