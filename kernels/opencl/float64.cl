// PTX's float64 instructions, on the numbers' bits.
#pragma OPENCL EXTENSION cl_khr_fp64 : enable

#define add_f64(a, b) as_ulong(as_double(a) + as_double(b))
#define sub_f64(a, b) as_ulong(as_double(a) - as_double(b))
#define mul_f64(a, b) as_ulong(as_double(a) * as_double(b))
#define div_f64(a, b) as_ulong(as_double(a) / as_double(b))
#define fma_f64(a, b, c) as_ulong(fma(as_double(a), as_double(b), as_double(c)))
#define sqrt_f64(a) as_ulong(sqrt(as_double(a)))
#define min_f64(a, b) as_ulong(fmin(as_double(a), as_double(b)))
#define max_f64(a, b) as_ulong(fmax(as_double(a), as_double(b)))
#define equal_f64(a, b) (as_double(a) == as_double(b))
#define less_f64(a, b) (as_double(a) < as_double(b))
#define at_most_f64(a, b) (as_double(a) <= as_double(b))

#define f64_from_s64(a) as_ulong((double)(a))
#define f64_from_u64(a) as_ulong((double)(a))
#define f64_from_f32(a) as_ulong((double)as_float(a))
#define f32_from_f64(a) as_uint((float)as_double(a))
#define s64_from_f64(a) convert_long_sat(as_double(a))
