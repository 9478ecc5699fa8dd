// The attracting cycle of an interior sample: its period, and how far inside its component the
// sample lies. docs/mathematics.md describes the search.
//
// Each program defines a Walker, which follows the orbits of some lanes:
//   Walker::of(job, offset)          at the samples' first point
//   restart(z, lanes)                on from z, with a slope of 1
//   move(job, steps, exponent)       by at least one step and at most `steps`, and past no point
//                                    that is below 2^exponent
//   reset_slope(), stop(lanes)
//   point(job), slope()              z and its derivative, as Scaled numbers
//   steps(), live()                  lanes stop being live when they escape or are deferred
//   deferred                         the lanes that could not follow the others
//   Walker::MOST_MOVES               bounds a launch's time
#pragma once
#include "finish.h"

struct Walker;

struct Cycle {
  Real period;  // 0 if none was found.
  Real depth;   // log2 of 1 - |multiplier|; in a Julia set, of the distance from the exterior.
};

template <class M>
INLINE Real log2_squared(Scaled<M> a) {
  return log2(max(squared_stretch(a.m), Real(1e-30f))) + a.e + a.e;
}

// The x for which (1 - slope) x = b.
INLINE Complex<Real> newton_step(Complex<Real> slope, Complex<Real> b) {
  const Complex<Real> a{real(1) - slope.x, -slope.y};
  return pull_back(a, b) * (real(1) / norm(a));
}

INLINE Complex<Real> newton_step(Matrix<Real> slope, Complex<Real> b) {
  const Matrix<Real> a = Matrix<Real>::diagonal(1) + slope * Real(-1);
  const Complex<Real> x{a.y.y * b.x - a.y.x * b.y, a.x.x * b.y - a.x.y * b.x};
  return x * (real(1) / (a.x.x * a.y.y - a.y.x * a.x.y));
}

constexpr real NO_EXPONENT = 2 * ZERO_EXPONENT;

// Newton's method from z. Gives |multiplier|^2 of the cycle, or 2 for lanes that find none.
template <class Walker>
INLINE Real squared_multiplier(const Job& job, Walker walker, Scaled<Complex<Real>> z, Mask lanes,
                               Mask& deferred, int& moves) {
  constexpr int MOST_ROUNDS = 12;
  const i64 period = walker.steps();
  Real result = 2;
  Linear<Real> before = Linear<Real>::diagonal(2);
  NO_UNROLL for (int round = 0; round < MOST_ROUNDS && any(lanes); ++round) {
    walker.restart(z, lanes);
    while (walker.steps() < period && any(walker.live()) && moves-- > 0)
      walker.move(job, period - walker.steps(), NO_EXPONENT);
    deferred = deferred || walker.deferred;
    if (walker.steps() != period) break;

    const Linear<Real> slope = unscaled(walker.slope());
    const Real squared = squared_stretch(slope), room = real(1) - squared;
    lanes = walker.live() && squared < real(256);
    const Real change = norm(slope + before * Real(-1));
    const Mask settled = lanes && change < max(room * room * real(1e-5), Real(1e-9f));
    result = select(settled, squared, result);
    lanes = lanes && !settled;
    const Scaled<Complex<Real>> gap =
        walker.point(job) + Scaled<Complex<Real>>{z.m * Real(-1), z.e};
    z = z + Scaled<Complex<Real>>{newton_step(slope, gap.m), gap.e};
    before = slope;
  }
  return result;
}

// The period is a step at which the critical orbit comes closer to 0 than ever before, and within
// the plane of a minibrot of that period.
template <class Walker>
INLINE Mask find_cycle(const Job& job, Walker walker, Mask lanes, Cycle& cycle) {
  constexpr real PLANE_RADIUS = 2;  // In bits.
  walker.restart({{0, 0}, ZERO_EXPONENT}, lanes);
  walker.move(job, 1, NO_EXPONENT);
  walker.reset_slope();
  Real closest = 64;
  Mask deferred(false);
  for (int moves = Walker::MOST_MOVES; moves-- > 0 && walker.steps() <= job.maxiter;) {
    const Scaled<Complex<Real>> z = walker.point(job);
    const Real size = log2_squared(z);
    // A hybrid's period is whole cycles. Its orbit may pass 0 at another phase, so any record
    // counts.
    const bool may_return = !phase_of(walker.steps());
    const Mask is_record = walker.live() && size < closest && Mask(may_return);
    if (may_return) closest = min(closest, size);
    if (any(is_record)) {
      const Real in_plane = fma(log2_squared(walker.slope()), Real(real(1) / (POWER - 1)), size);
      const Mask likely = is_record && (Mask(HYBRID) || in_plane < 2 * PLANE_RADIUS);
      const Real squared = squared_multiplier(job, walker, z, likely, deferred, moves);
      const Mask found = squared < real(1);
      cycle.period = select(found, Real(real(walker.steps())), cycle.period);
      cycle.depth = select(found, log2(real(1) - sqrt(min(squared, Real(0.999999f)))), cycle.depth);
      walker.stop(found || deferred);
    }
    if (!any(walker.live())) break;
    walker.move(job, job.maxiter, largest(select(walker.live(), closest, Real(NO_EXPONENT))) / 2);
  }
  return deferred || walker.deferred;
}

// A Julia set's interior has one cycle. By Koebe's theorem, a sample lies as far inside as the
// disc is wide that its orbit magnifies to about the size of the set.
template <class Walker>
INLINE Mask find_depth(const Job& job, Walker walker, Mask lanes, Cycle& cycle) {
  constexpr real SETTLED = -16;
  walker.stop(!lanes);
  Real sum = log2_squared(walker.slope());  // log2 of the sum of the squared slopes.
  for (int moves = Walker::MOST_MOVES; moves-- > 0 && any(walker.live());) {
    walker.move(job, job.maxiter, NO_EXPONENT);
    const Real size = log2_squared(walker.slope()), below = -min(abs(size - sum), Real(60));
    sum = max(sum, size) + log2(exp2(below) + real(1));
    const Mask found = walker.live() && size < sum + SETTLED;
    cycle.period = select(found, Real(1), cycle.period);
    cycle.depth = select(found, job.exponent - sum * real(0.5), cycle.depth);
    walker.stop(found);
  }
  return walker.deferred;
}

// For samples that `finish` has stored.
template <class Walker>
INLINE void store_cycles(const Job& job, Complex<Double> offset, Mask wanted, SampleBlock out,
                         int index) {
  Mask lanes = wanted && convert<real>(count_to_double(load(out.count() + index))) == real(0);
  Cycle cycle{0, 0};
  while (any(lanes)) {
    const Walker walker = Walker::of(job, offset);
    lanes = JULIA ? find_depth(job, walker, lanes, cycle) : find_cycle(job, walker, lanes, cycle);
  }
  store(out.period() + index, convert<float>(cycle.period));
  store(out.depth() + index, convert<float>(cycle.depth));
}
