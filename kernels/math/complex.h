// Complex numbers, and the real 2x2 matrices that replace them as derivatives of folded formulas.
#pragma once
#include "math/elementary.h"

template <class V>
struct Complex {
  using Value = V;
  V x, y;

  INLINE static Complex diagonal(V value) { return {value, V(0)}; }
  INLINE friend Complex operator+(Complex a, Complex b) { return {a.x + b.x, a.y + b.y}; }
  INLINE friend Complex operator-(Complex a, Complex b) { return {a.x - b.x, a.y - b.y}; }
  INLINE friend Complex operator*(Complex a, V k) { return {a.x * k, a.y * k}; }
  INLINE friend Complex operator*(Complex a, Complex b) {
    return {fma(a.x, b.x, -(a.y * b.y)), fma(a.x, b.y, a.y * b.x)};
  }
};

// Its columns: the images of 1 and of i.
template <class V>
struct Matrix {
  using Value = V;
  Complex<V> x, y;

  INLINE static Matrix diagonal(V value) { return {{value, V(0)}, {V(0), value}}; }
  INLINE friend Matrix operator+(Matrix a, Matrix b) { return {a.x + b.x, a.y + b.y}; }
  INLINE friend Matrix operator*(Matrix a, V k) { return {a.x * k, a.y * k}; }
  INLINE friend Complex<V> operator*(Matrix a, Complex<V> b) {
    return {fma(a.x.x, b.x, a.y.x * b.y), fma(a.x.y, b.x, a.y.y * b.y)};
  }
  INLINE friend Matrix operator*(Matrix a, Matrix b) { return {a * b.x, a * b.y}; }
};

template <class V>
INLINE Complex<V> multiply_add(Complex<V> a, Complex<V> b, Complex<V> c) {
  return {fma(a.x, b.x, fma(-a.y, b.y, c.x)), fma(a.x, b.y, fma(a.y, b.x, c.y))};
}

template <class V>
INLINE Complex<V> multiply_add(Matrix<V> a, Complex<V> b, Complex<V> c) {
  return a * b + c;
}

template <class V>
INLINE V doubled(V x) {
  return x + x;
}

template <class V>
INLINE Complex<V> square(Complex<V> a) {
  return {fma(a.x, a.x, -(a.y * a.y)), doubled(a.x) * a.y};
}

template <int n, class V>
INLINE Complex<V> raise(Complex<V> a) {
  if constexpr (n == 1) {
    return a;
  } else if constexpr (n % 2 == 0) {
    return square(raise<n / 2>(a));
  } else {
    return raise<n - 1>(a) * a;
  }
}

template <class V>
INLINE V dot(Complex<V> a, Complex<V> b) {
  return fma(a.x, b.x, a.y * b.y);
}

// The squared magnitude. For a matrix, within a factor of two of the largest squared stretch.
template <class V>
INLINE V norm(Complex<V> a) {
  return dot(a, a);
}

template <class V>
INLINE V norm(Matrix<V> a) {
  return norm(a.x) + norm(a.y);
}

// For the derivatives here, which stretch every direction alike and at most reflect.
template <class V>
INLINE V squared_stretch(Complex<V> a) {
  return norm(a);
}

template <class V>
INLINE V squared_stretch(Matrix<V> a) {
  return norm(a.x);
}

template <class V>
INLINE V largest_entry(Complex<V> a) {
  return max(abs(a.x), abs(a.y));
}

template <class V>
INLINE V largest_entry(Matrix<V> a) {
  return max(largest_entry(a.x), largest_entry(a.y));
}

// The transpose of a linear map, applied to b.
template <class V>
INLINE Complex<V> pull_back(Complex<V> map, Complex<V> b) {
  return Complex<V>{map.x, -map.y} * b;
}

template <class V>
INLINE Complex<V> pull_back(Matrix<V> map, Complex<V> b) {
  return {dot(map.x, b), dot(map.y, b)};
}

// The x for which (1 - slope) x = b.
template <class V>
INLINE Complex<V> newton_step(Complex<V> slope, Complex<V> b) {
  const Complex<V> a{V(1) - slope.x, -slope.y};
  return pull_back(a, b) * (V(1) / norm(a));
}

template <class V>
INLINE Complex<V> newton_step(Matrix<V> slope, Complex<V> b) {
  const Matrix<V> a = Matrix<V>::diagonal(1) + slope * V(-1);
  const Complex<V> x{a.y.y * b.x - a.y.x * b.y, a.x.x * b.y - a.x.y * b.x};
  return x * (V(1) / (a.x.x * a.y.y - a.y.x * a.x.y));
}

template <class M, class V>
INLINE Complex<V> select(M mask, Complex<V> yes, Complex<V> no) {
  return {select(mask, yes.x, no.x), select(mask, yes.y, no.y)};
}

template <class M, class V>
INLINE Matrix<V> select(M mask, Matrix<V> yes, Matrix<V> no) {
  return {select(mask, yes.x, no.x), select(mask, yes.y, no.y)};
}

// A scalar in every lane of V, or at another precision.
template <class V, class T>
INLINE Complex<V> spread(Complex<T> a) {
  return {V(Element<V>(a.x)), V(Element<V>(a.y))};
}

template <class V, class T>
INLINE Matrix<V> spread(Matrix<T> a) {
  return {spread<V>(a.x), spread<V>(a.y)};
}

template <class To, class V>
INLINE Complex<Lanes<To>> convert_entries(Complex<V> a) {
  return {convert<To>(a.x), convert<To>(a.y)};
}

template <class To, class V>
INLINE Matrix<Lanes<To>> convert_entries(Matrix<V> a) {
  return {convert_entries<To>(a.x), convert_entries<To>(a.y)};
}
