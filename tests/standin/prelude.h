// What NVRTC declares, for the host. A launch runs its blocks one after another.
#pragma clang fp contract(off)

#define __device__
#define __global__
#define __forceinline__ inline __attribute__((always_inline))
#define __launch_bounds__(threads, blocks)

#ifdef _WIN32
#define EXPORT extern "C" __declspec(dllexport)
extern "C" int DllMainCRTStartup(void*, unsigned, void*) { return 1; }
extern "C" int _fltused = 0;
#else
#define EXPORT extern "C" __attribute__((visibility("default")))
#endif

struct Dim {
  unsigned x, y;
};
static Dim gridDim, blockIdx, blockDim, threadIdx;

#include "warps.h"

inline float __fmaf_rn(float a, float b, float c) { return __builtin_fmaf(a, b, c); }
inline double __fma_rn(double a, double b, double c) { return __builtin_fma(a, b, c); }
inline float fminf(float a, float b) { return a < b || b != b ? a : b; }
inline double fmin(double a, double b) { return a < b || b != b ? a : b; }
inline float fmaxf(float a, float b) { return a > b || b != b ? a : b; }
inline double fmax(double a, double b) { return a > b || b != b ? a : b; }
inline int __float_as_int(float a) { return __builtin_bit_cast(int, a); }
inline float __int_as_float(int a) { return __builtin_bit_cast(float, a); }
inline long long __double_as_longlong(double a) { return __builtin_bit_cast(long long, a); }
inline double __longlong_as_double(long long a) { return __builtin_bit_cast(double, a); }
inline float fabsf(float a) { return __builtin_fabsf(a); }
inline double fabs(double a) { return __builtin_fabs(a); }
inline float __fsqrt_rn(float a) { return __builtin_sqrtf(a); }
inline double __dsqrt_rn(double a) { return __builtin_sqrt(a); }
inline int __ffsll(long long a) { return __builtin_ffsll(a); }
inline unsigned atomicAdd(unsigned* to, unsigned value) { return (*to += value) - value; }
inline void __syncwarp() { standin::vote(false); }
inline bool __any_sync(unsigned, bool mine) { return standin::vote(mine); }

// Each thread's time passes as it looks at the clock. It starts just before the clock wraps.
static unsigned clocks[standin::MOST_THREADS], cycles_a_look;
inline unsigned clock() { return (clocks[threadIdx.y * blockDim.x + threadIdx.x] += cycles_a_look) - 9000; }

namespace standin {

// Hears of a kernel's parameter or a struct's member, with its type as the compiler spells it.
using Tell = void (*)(const char* owner, const char* name, const char* type, int offset, int size);

template <class T>
void tell_of(Tell tell, const char* owner, const char* name, int offset = 0) {
  tell(owner, name, __PRETTY_FUNCTION__, offset, sizeof(T));
}

template <class... Parameters>
void describe(Tell tell, const char* name, void (*)(Parameters...)) {
  (tell_of<Parameters>(tell, name, ""), ...);
}

// As the driver does, takes sizeof(parameter) bytes from each argument.
template <class Kernel, class... Taken>
__forceinline__ void bind(Kernel kernel, void (*)(), void**, const Taken&... taken) {
  kernel(taken...);
}

template <class Kernel, class Next, class... Rest, class... Taken>
__forceinline__ void bind(Kernel kernel, void (*)(Next, Rest...), void** arguments,
                          const Taken&... taken) {
  void (*rest)(Rest...) = nullptr;
  bind(kernel, rest, arguments + 1, taken..., *static_cast<Next*>(*arguments));
}

// As CuPy's -ftz=true does.
struct FlushSubnormals {
#ifdef __x86_64__
  const unsigned saved = __builtin_ia32_stmxcsr();
  FlushSubnormals() { __builtin_ia32_ldmxcsr(saved | 0x8040); }
  ~FlushSubnormals() { __builtin_ia32_ldmxcsr(saved); }
#endif
};

// Blocks run last to first, since a GPU promises no order. Their threads take turns only if those
// of the first block did synchronise. Returns whether a warp-wide instruction was misused.
template <auto kernel>
int launch(Dim grid, Dim block, void** arguments, unsigned cycles) {
  [[maybe_unused]] FlushSubnormals flushing;
  static void** bound;
  bound = arguments;
  body = [] { bind(kernel, kernel, bound); };
  gridDim = grid, blockDim = block, cycles_a_look = cycles;
  has_synchronised = is_misused = false;
  for (unsigned b = grid.x * grid.y; b--;) {
    blockIdx = {b % grid.x, b / grid.x};
    if (has_synchronised || b + 1 == grid.x * grid.y) {
      run_block_in_turns();
      continue;
    }
    for (threadIdx.y = 0; threadIdx.y < block.y; ++threadIdx.y) {
      for (threadIdx.x = 0; threadIdx.x < block.x; ++threadIdx.x) body();
    }
  }
  return is_misused;
}

}  // namespace standin
