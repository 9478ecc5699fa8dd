// z -> f(z)^POWER + c: the step itself, its derivative, and its exact difference.
#pragma once
#include "complex.h"

// The fold f treats each part of z by itself. FOLD_X and FOLD_Y hold these bits, from the table in
// zoomer/formulas.py: the absolute value is taken first.
constexpr int FOLD_ABS = 1, FOLD_NEGATE = 2;

constexpr bool HAS_ABS = (FOLD_X | FOLD_Y) & FOLD_ABS;

// Without a fold, a step has a complex derivative.
#define ANALYTIC (FOLD_X == 0 && FOLD_Y == 0)

// The derivative of a step, and of any chain of steps.
#if ANALYTIC
template <class V>
using Linear = Complex<V>;
#else
template <class V>
using Linear = Matrix<V>;
#endif

template <int bits, class V>
INLINE V fold_part(V x) {
  if (bits & FOLD_ABS) x = abs(x);
  return bits & FOLD_NEGATE ? -x : x;
}

// A vector, times the derivative of fold_part at x, which is 1 or -1.
template <int bits, class V>
INLINE Complex<V> times_fold_slope(Complex<V> a, V x) {
  if (bits & FOLD_ABS) a = a * select(x < V(0), V(-1), V(1));
  return bits & FOLD_NEGATE ? Complex<V>{-a.x, -a.y} : a;
}

template <class V>
INLINE Complex<V> fold(Complex<V> z) {
  return {fold_part<FOLD_X>(z.x), fold_part<FOLD_Y>(z.y)};
}

template <class V>
INLINE Complex<V> step(Complex<V> z, Complex<V> c) {
  const Complex<V> f = fold(z);
  if constexpr (POWER % 2 == 0) {
    const Complex<V> h = raise<POWER / 2>(f);
    return {fma(h.x, h.x, fma(-h.y, h.y, c.x)), fma(h.x + h.x, h.y, c.y)};
  } else {
    return multiply_add(raise<POWER - 1>(f), f, c);
  }
}

template <class V>
INLINE Linear<V> derivative(Complex<V> z) {
  const Complex<V> power = raise<POWER - 1>(fold(z));
  const Complex<V> a = POWER == 2 ? power + power : power * V(POWER);
#if ANALYTIC
  return a;
#else
  return {times_fold_slope<FOLD_X>(a, z.x), times_fold_slope<FOLD_Y>(Complex<V>{-a.y, a.x}, z.y)};
#endif
}

// The squared size of the derivative at a point of this squared size.
template <class T>
INLINE T squared_slope(T squared) {
  T slope = POWER * POWER;
  UNROLL for (int k = 1; k < POWER; ++k) slope *= squared;
  return slope;
}

// |X + x| - |X|, with no cancellation.
template <class V>
INLINE V difference_of_abs(V X, V x) {
  const V outward = select(X < V(0), -x, x);
  const V size = abs(X);
  return max(outward, -(size + size) - outward);
}

template <int bits, class V>
INLINE V fold_part_difference(V X, V x) {
  return fold_part<bits & FOLD_NEGATE>(bits & FOLD_ABS ? difference_of_abs(X, x) : x);
}

// f(Z + z) - f(Z).
template <class V>
INLINE Complex<V> fold_difference(Complex<V> Z, Complex<V> z) {
  return {fold_part_difference<FOLD_X>(Z.x, z.x), fold_part_difference<FOLD_Y>(Z.y, z.y)};
}

// (f(w)^POWER - f(Z)^POWER) / (f(w) - f(Z)), as the sum that has no cancellation for w near Z.
template <class V>
INLINE Complex<V> secant(Complex<V> Z, Complex<V> w) {
  const Complex<V> F = fold(Z), f = fold(w);
  Complex<V> sum = f + F, power = F;
  UNROLL for (int k = 2; k < POWER; ++k) {
    power = power * F;
    sum = multiply_add(sum, f, power);
  }
  return sum;
}
