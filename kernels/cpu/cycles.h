// Proves a sample interior long before its orbit has settled, by finding an attracting cycle: every
// such cycle attracts the critical orbit. docs/mathematics.md derives the bound.
//
// It changes no count. A GPU does without it, since a whole warp would wait for one lane's search.
#pragma once
#include "direct.h"

#define SEEKS_CYCLES (ANALYTIC && CRITICAL)

#if SEEKS_CYCLES
// A point some steps on, and its derivative by the first.
struct Image {
  Complex<Real> z, slope;

  INLINE Image next(Complex<Real> c) const {
    return {step(rule_at(0), z, c), derivative(rule_at(0), z) * slope};
  }
};

// Whether `period` steps map some disc about z into itself, rounding errors included.
INLINE Mask has_trapping_disc(Complex<Real> z, Complex<Real> c, int period) {
  constexpr real STEP_ERROR = (SINGLE ? 0x1p-24f : 0x1p-53f) * (16 * POWER);  // For |z^POWER| <= 4.
  Complex<Real> image = z;
  Real gain = 1, curvature = 0, error = 0;
  Mask is_bounded(true);
  for (int i = 0; i < period; ++i) {
    const Real size = sqrt(norm(image));
    Real slope = size * real(POWER);
    UNROLL for (int k = 2; k < POWER; ++k) slope = slope * size;
    curvature = curvature + gain * real(POWER - 1) / size;
    gain = gain * slope;
    error = fma(error, slope, Real(STEP_ERROR));
    image = step(rule_at(0), image, c);
    is_bounded = is_bounded && norm(image) <= real(4) && gain > real(SINGLE ? 0x1p-100 : 0x1p-900);
  }
  // The bound is a quarter of the square. The rest is a margin for the errors of these sums.
  const Real room = max(real(1) - gain, Real(0)), gap = sqrt(norm(image - z)) + error;
  return is_bounded && gap * curvature < room * room * real(0.125);
}

// Newton's method for a cycle near z, of which `image` is the image after `period` steps.
INLINE Mask has_attracting_cycle(Complex<Real> z, Image image, Complex<Real> c, int period,
                                 Mask lanes) {
  constexpr int NEWTON_STEPS = 4;
  for (int i = 0; i < NEWTON_STEPS; ++i) {
    const Complex<Real> slope{real(1) - image.slope.x, -image.slope.y};
    z = z + pull_back(slope, image.z - z) * (real(1) / norm(slope));
    const Complex<Real> before = image.slope;
    image = {z, {1, 0}};
    for (int k = 0; k < period; ++k) image = image.next(c);
    const Real room = real(1) - norm(image.slope);
    lanes = lanes && room > real(0);
    if (!any(lanes && norm(image.slope - before) > room * room * real(1e-3))) break;
  }
  return any(lanes) ? lanes && has_trapping_disc(z, c, period) : lanes;
}

// Tries each period at which an orbit comes back twice as close to z as before, unless its
// neighbours have drawn apart on the way. Gives those of the lanes that are interior.
INLINE Mask seek_cycles(Complex<Real> z, Complex<Real> c, int longest, Mask lanes) {
  Mask found(false);
  Image image{z, {1, 0}};
  Real closest = 1;
  for (int period = 1; period <= longest; ++period) {
    image = image.next(c);
    const Real gap = norm(image.z - z);
    if (!any(gap < closest)) continue;
    const Mask likely = lanes && gap < closest && norm(image.slope) < real(1);
    closest = select(gap < closest, gap * real(0.25), closest);
    if (!any(likely)) continue;
    found = found || has_attracting_cycle(z, image, c, period, likely);
    lanes = lanes && !found;
    if (!any(lanes)) break;
  }
  return found;
}
#endif
