// Proves a sample interior long before its orbit has settled, by showing that it has an attracting
// cycle: every such cycle attracts the critical orbit. It changes no count.
// docs/internals/mathematics.md derives the bound.
#pragma once
#include "iterate/job.h"
#include "math/wide.h"

// A formula tells for periods 1 and 2: the quadratic set's main cardioid and its largest bulb.
constexpr bool HAS_KNOWN_COMPONENTS = ANALYTIC && POWER == 2 && CRITICAL;

// Inside by more than rounding can account for, and still so if c is wrong by `error`.
INLINE Mask is_in_known_component(Complex<Real> c, real error = 0) {
  constexpr real sure = SINGLE ? 1e-6f : 1e-15f;
  const Complex<Real> from_cusp{c.x - real(0.25), c.y}, from_bulb{c.x + real(1), c.y};
  const Real q = norm(from_cusp);
  return q * (q + from_cusp.x) + fma(q, Real(sure), Real(error)) < c.y * c.y * real(0.25) ||
         norm(from_bulb) < real(0.0625) - sure - error;
}

// Of all samples within `radius` of one, in the plane.
INLINE Mask known_interior(const Job& job, Complex<Real> c, real radius = 0) {
  constexpr real STEEPEST = 4;  // Of those tests' left sides.
  return HAS_KNOWN_COMPONENTS && job.deferred ? is_in_known_component(c, STEEPEST * radius)
                                              : Mask(false);
}

// Other cycles have to be sought. The orbits that need this are attracted so weakly that float32
// could not tell. So the points are Wide, and only the derivatives are not.
#define SEEKS_CYCLES (ANALYTIC && CRITICAL)

// Cycles are sought once a sample has taken so many steps of its own, and then at every threefold.
// That adds about a fifth to the time of a long orbit that escapes after all.
constexpr int FIRST_SEARCH = 768, FIRST_PERTURBED_SEARCH = 512, SEARCH_FACTOR = 3;

// A thread does not look at the clock during a search, so its periods are limited, and their sum.
constexpr int LONGEST_PERIOD = WIDTH == 1 ? 1 << 11 : 1 << 14;

#if SEEKS_CYCLES
// A point some steps on, and its derivative by the first.
struct Image {
  Complex<WideReal> z;
  Complex<Real> slope;

  INLINE Image next(Complex<WideReal> c) const {
    return {step(rule_at(0), z, c), derivative(rule_at(0), rounded(z)) * slope};
  }
};

// Whether `period` steps map some disc about z into itself, rounding errors included.
INLINE Mask has_trapping_disc(Complex<WideReal> z, Complex<WideReal> c, int period) {
  constexpr real GAIN_ERROR = (SINGLE ? 0x1p-24 : 0x1p-53) * (3 * POWER);
  Complex<WideReal> image = z;
  Real gain = 1, curvature = 0, error = 0;
  Mask is_bounded(true);
  NO_UNROLL for (int i = 0; i < period; ++i) {
    const Real size = sqrt(norm(rounded(image)));
    Real slope = size * real(POWER);
    UNROLL for (int k = 2; k < POWER; ++k) slope = slope * size;
    curvature = curvature + gain * real(POWER - 1) / size;
    gain = gain * slope;
    error = fma(error, slope, fma(slope, size, Real(1)) * (2 * WIDE_ROUNDING));
    image = step(rule_at(0), image, c);
    is_bounded = is_bounded && size <= real(2) && gain > real(SINGLE ? 0x1p-100 : 0x1p-900);
  }
  // The bound is a quarter of the square. The rest is a margin for the errors of these sums.
  const Real room = max(1 - GAIN_ERROR * real(period) - gain, Real(0));
  const Real gap = sqrt(norm(rounded(image - z))) + error;
  return is_bounded && gap * curvature < room * room * real(0.125);
}

// Newton's method for a cycle near z, of which `image` is the image after `period` steps. It moves
// z.
INLINE Mask has_attracting_cycle(Complex<WideReal>& z, Image image, Complex<WideReal> c, int period,
                                 Mask lanes) {
  constexpr int NEWTON_STEPS = 4;
  NO_UNROLL for (int i = 0; i < NEWTON_STEPS; ++i) {
    z = z + widened(newton_step(image.slope, rounded(image.z - z)));
    const Complex<Real> before = image.slope;
    image = {z, {1, 0}};
    NO_UNROLL for (int k = 0; k < period; ++k) image = image.next(c);
    const Real room = real(1) - norm(image.slope);
    lanes = lanes && room > real(0);
    if (!any(lanes && norm(image.slope - before) > room * room * real(1e-3))) break;
  }
  return any(lanes) ? lanes && has_trapping_disc(z, c, period) : lanes;
}

// Tries each period at which the orbit from its point n comes back twice as close as before, unless
// its neighbours have drawn apart on the way. Gives those of the lanes that are interior, and calls
// `each(lanes, z, period)` with a point of the cycle that some of them have.
template <class Each>
INLINE Mask attracted_lanes(Complex<WideReal> z, i64 n, Complex<WideReal> c, Mask lanes,
                            Each each) {
  const int longest = n / 16 < LONGEST_PERIOD ? n / 16 : LONGEST_PERIOD;
  const Complex<Real> point = rounded(z);
  Mask found(false);
  Image image{z, {1, 0}};
  Real closest = 1;
  NO_UNROLL for (int period = 1, tried = 0; period <= longest && tried < 2 * LONGEST_PERIOD;
                 ++period) {
    image = image.next(c);
    const Real gap = norm(rounded(image.z) - point);
    if (!any(gap < closest)) continue;
    const Mask likely = lanes && gap < closest && norm(image.slope) < real(1);
    closest = select(gap < closest, gap * real(0.25), closest);
    if (!any(likely)) continue;
    Complex<WideReal> on_cycle = z;
    const Mask attracted = has_attracting_cycle(on_cycle, image, c, period, likely);
    each(attracted, on_cycle, period);
    found = found || attracted;
    tried += period;
    lanes = lanes && !found;
    if (!any(lanes)) break;
  }
  return found;
}

INLINE Complex<WideReal> wide_constant(const Job& job, Complex<Real> first_of_c) {
  const Complex<WideReal> c = widened(first_of_c);
  return SINGLE ? c + widened(Complex<Real>{job.c.x, job.c.y}) : c;
}

INLINE Mask attracted_lanes(const Job& job, Complex<WideReal> z, i64 n, Complex<Real> first_of_c,
                            Mask lanes) {
  return attracted_lanes(z, n, wide_constant(job, first_of_c), lanes,
                         [](Mask, const Complex<WideReal>&, int) {});
}
#endif
