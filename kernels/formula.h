// z -> f(z)^POWER + c: the step itself, its derivative, and its exact difference.
#pragma once
#include "complex.h"

#define MANDELBROT 0
#define BURNING_SHIP 1
#define TRICORN 2

// The derivative of a step, and of any chain of steps.
#if FORMULA == MANDELBROT
template <class V>
using Linear = Complex<V>;
#else
template <class V>
using Linear = Matrix<V>;
#endif

template <class V>
INLINE Complex<V> fold(Complex<V> z) {
  if (FORMULA == BURNING_SHIP) return {abs(z.x), abs(z.y)};
  if (FORMULA == TRICORN) return {z.x, -z.y};
  return z;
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
#if FORMULA == MANDELBROT
  return a;
#elif FORMULA == TRICORN
  return {a, {a.y, -a.x}};
#else
  const auto sign = [](V v) { return select(v < V(0), V(-1), V(1)); };
  return {a * sign(z.x), Complex<V>{-a.y, a.x} * sign(z.y)};
#endif
}

// |X + x| - |X|, with no cancellation.
template <class V>
INLINE V difference_of_abs(V X, V x) {
  const V outward = select(X < V(0), -x, x);
  const V size = abs(X);
  return max(outward, -(size + size) - outward);
}

// f(Z + z) - f(Z).
template <class V>
INLINE Complex<V> fold_difference(Complex<V> Z, Complex<V> z) {
  if (FORMULA == BURNING_SHIP) return {difference_of_abs(Z.x, z.x), difference_of_abs(Z.y, z.y)};
  return fold(z);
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
