// PTX's float32 instructions, on the numbers' bits.
#define add_f32(a, b) as_uint(as_float(a) + as_float(b))
#define sub_f32(a, b) as_uint(as_float(a) - as_float(b))
#define mul_f32(a, b) as_uint(as_float(a) * as_float(b))
#define fma_f32(a, b, c) as_uint(fma(as_float(a), as_float(b), as_float(c)))
#define min_f32(a, b) as_uint(fmin(as_float(a), as_float(b)))
#define max_f32(a, b) as_uint(fmax(as_float(a), as_float(b)))
#define abs_f32(a) as_uint(fabs(as_float(a)))
#define neg_f32(a) as_uint(-as_float(a))
#define equal_f32(a, b) (as_float(a) == as_float(b))
#define less_f32(a, b) (as_float(a) < as_float(b))
#define at_most_f32(a, b) (as_float(a) <= as_float(b))
#define rcp_f32(a) div_f32(0x3f800000u, a)

#if ROUNDS_DIVISION
#define div_f32(a, b) as_uint(as_float(a) / as_float(b))
#define sqrt_f32(a) as_uint(sqrt(as_float(a)))
#else
// OpenCL lets these be 3 ulp off. A step of Newton's method on the exact remainder makes an exact
// result exact, and rounds all but about one in a million others correctly.
static float corrected(float estimate, float correction) {
  return isfinite(correction) && correction != 0 ? estimate + correction : estimate;
}

static float refined_quotient(float a, float b, float estimate) {
  return corrected(estimate, fma(-estimate, b, a) / b);
}

static float refined_root(float a, float estimate) {
  return corrected(estimate, fma(-estimate, estimate, a) / (2 * estimate));
}

#define div_f32(a, b) as_uint(refined_quotient(as_float(a), as_float(b), as_float(a) / as_float(b)))
#define sqrt_f32(a) as_uint(refined_root(as_float(a), sqrt(as_float(a))))
#endif
