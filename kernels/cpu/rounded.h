// Points of a reference orbit as the host keeps them: 53 bits at any exponent.
#pragma once
#include "cpu/runtime.h"
#include "formula.h"
#include "scaled.h"

// Mantissas are in [0.5, 1), or zero.
struct RoundedPoint {
  double x;
  double y;
  double gap;  // |Z|^2 - handover
  i32 x_exponent;
  i32 y_exponent;
  i32 gap_exponent;
  i32 index;  // Within its stretch.
};

using Number = Scaled<Complex<double>>;
using Map = Scaled<Linear<double>>;

INLINE double exponent_or_nothing(double mantissa, i32 exponent) {
  return mantissa == 0 ? ZERO_EXPONENT : max(double(exponent), double(ZERO_EXPONENT));
}

INLINE Number number_from(const RoundedPoint& Z) {
  const double x_e = exponent_or_nothing(Z.x, Z.x_exponent);
  const double y_e = exponent_or_nothing(Z.y, Z.y_exponent);
  const double e = max(x_e, y_e);
  return {{Z.x * pow2(x_e - e), Z.y * pow2(y_e - e)}, e};
}

INLINE double split(double value, double e, i32& exponent) {
  const double shift = exponent_of(value) + 1;
  exponent = value ? e + shift : 0;
  return value * pow2(-shift);
}

INLINE RoundedPoint rounded_from(Number Z, double handover) {
  RoundedPoint point{};
  point.x = split(Z.m.x, Z.e, point.x_exponent);
  point.y = split(Z.m.y, Z.e, point.y_exponent);
  point.gap = split(norm(unscaled(Z)) - handover, 0, point.gap_exponent);
  return point;
}

template <class M>
INLINE double log2_size(Scaled<M> a) {
  return a.e + 0.5f * log2(float(norm(a.m)));
}

INLINE Map derivative_at(Number Z) { return {derivative(Z.m), Z.e * (POWER - 1)}; }
INLINE Map identity(double e) { return {Linear<double>::diagonal(1), e}; }

// The squared distance from Z to the nearest fold, or else infinity.
INLINE double squared_fold_distance(Complex<double> Z) {
  constexpr double NONE = __builtin_inf();
  return min(FOLD_X & FOLD_ABS ? Z.x * Z.x : NONE, FOLD_Y & FOLD_ABS ? Z.y * Z.y : NONE);
}
