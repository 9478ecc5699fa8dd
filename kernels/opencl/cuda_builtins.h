// What NVRTC declares, so that clang can make PTX of `cuda/` with no CUDA installed.
#define __device__ __attribute__((device))
#define __global__ __attribute__((global))
#define __forceinline__ inline __attribute__((always_inline))
#define __launch_bounds__(threads, blocks)
#define BUILTIN __device__ __forceinline__

struct Dimensions {
  int x, y;
};

#define DIMENSIONS(name) \
  (Dimensions{__nvvm_read_ptx_sreg_##name##_x(), __nvvm_read_ptx_sreg_##name##_y()})
#define threadIdx DIMENSIONS(tid)
#define blockIdx DIMENSIONS(ctaid)
#define blockDim DIMENSIONS(ntid)
#define gridDim DIMENSIONS(nctaid)

BUILTIN long long clock() { return __nvvm_read_ptx_sreg_clock64(); }
BUILTIN void __syncwarp() { __nvvm_bar_warp_sync(~0u); }
BUILTIN bool __any_sync(unsigned lanes, bool mine) { return __nvvm_vote_any_sync(lanes, mine); }
BUILTIN unsigned atomicAdd(unsigned* to, unsigned amount) {
  return __atomic_fetch_add(to, amount, __ATOMIC_RELAXED);
}

BUILTIN float __fmaf_rn(float a, float b, float c) { return __builtin_fmaf(a, b, c); }
BUILTIN double __fma_rn(double a, double b, double c) { return __builtin_fma(a, b, c); }
BUILTIN float fminf(float a, float b) { return __builtin_fminf(a, b); }
BUILTIN double fmin(double a, double b) { return __builtin_fmin(a, b); }
BUILTIN float fmaxf(float a, float b) { return __builtin_fmaxf(a, b); }
BUILTIN double fmax(double a, double b) { return __builtin_fmax(a, b); }
BUILTIN float fabsf(float a) { return __builtin_fabsf(a); }
BUILTIN double fabs(double a) { return __builtin_fabs(a); }
BUILTIN float __fsqrt_rn(float a) { return __builtin_sqrtf(a); }
BUILTIN double __dsqrt_rn(double a) { return __builtin_sqrt(a); }

BUILTIN int __float_as_int(float a) { return __builtin_bit_cast(int, a); }
BUILTIN float __int_as_float(int a) { return __builtin_bit_cast(float, a); }
BUILTIN long long __double_as_longlong(double a) { return __builtin_bit_cast(long long, a); }
BUILTIN double __longlong_as_double(long long a) { return __builtin_bit_cast(double, a); }
BUILTIN int __ffsll(long long a) { return __builtin_ffsll(a); }
