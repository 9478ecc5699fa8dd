// The CUDA prelude: a value is one thread's scalar, and a mask is a bool.
#pragma once
#include "math/types.h"

#define INLINE __device__ __forceinline__
#define OUTLINED INLINE
#ifdef __clang__
#define INLINED __attribute__((always_inline))  // For a lambda.
#else
#define INLINED  // NVRTC needs no telling.
#endif
#define UNROLL _Pragma("unroll")
#define NO_UNROLL _Pragma("unroll 1")

INLINE float fma(float a, float b, float c) { return __fmaf_rn(a, b, c); }
INLINE double fma(double a, double b, double c) { return __fma_rn(a, b, c); }
INLINE float min(float a, float b) { return fminf(a, b); }
INLINE double min(double a, double b) { return fmin(a, b); }
INLINE i32 min(i32 a, i32 b) { return a < b ? a : b; }
INLINE i64 min(i64 a, i64 b) { return a < b ? a : b; }
INLINE float max(float a, float b) { return fmaxf(a, b); }
INLINE double max(double a, double b) { return fmax(a, b); }
INLINE i32 max(i32 a, i32 b) { return a > b ? a : b; }
INLINE i64 max(i64 a, i64 b) { return a > b ? a : b; }
INLINE float abs(float a) { return fabsf(a); }
INLINE double abs(double a) { return fabs(a); }
INLINE float sqrt(float a) { return __fsqrt_rn(a); }
INLINE double sqrt(double a) { return __dsqrt_rn(a); }
INLINE i32 as_bits(float a) { return __float_as_int(a); }
INLINE i64 as_bits(double a) { return __double_as_longlong(a); }
INLINE float from_bits(i32 a) { return __int_as_float(a); }
INLINE double from_bits(i64 a) { return __longlong_as_double(a); }
INLINE int trailing_zeros(u64 bits) { return __ffsll(bits) - 1; }

#include "math/scalar.h"

#define ONE_LANE
#define HAS_FMA 1
constexpr int WIDTH = 1;

template <class T>
using Lanes = T;

template <class T>
using MaskOf = bool;

template <class T>
INLINE T largest(T a) {
  return a;
}

template <class To, class From>
INLINE To convert(From a) {
  return To(a);
}

INLINE i32 lane_numbers() { return 0; }
INLINE real lane_of(real a, int) { return a; }
INLINE void set_lane(real& a, int, real value) { a = value; }

template <class T>
INLINE T load(const T* from) {
  return *from;
}

INLINE void prefetch(const void*) {}

INLINE i32 load_alternate(const i32* from) { return *from; }

template <class T>
INLINE void store(T* to, T value) {
  *to = value;
}

template <int length, class T>
INLINE T load_rows(const T* from, int) {
  return *from;
}

template <int length, class T>
INLINE void store_rows(T* to, int, T value) {
  *to = value;
}

template <class T>
INLINE T gather(const T* table, i32 index) {
  return table[index];
}

INLINE i64 joined(i32 low, i32 high) { return u32(low) | i64(high) << 32; }

INLINE Quad<float> gather_quads(const float* table, i32 row) {
  return reinterpret_cast<const Quad<float>*>(table)[row];
}

template <class T, class From>
INLINE void scatter(T* to, int, From value, int lanes = 1) {
  if (lanes > 0) *to = T(value);
}

template <class T>
INLINE void scatter(T* table, i32 index, T value) {
  table[index] = value;
}
