// The attracting cycle of an interior sample: its period, and how far inside its component the
// sample lies. docs/internals/mathematics.md describes the search.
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
//   Walker::MOST_MOVES               after which the search gives up
#pragma once
#include "iterate/finish.h"

struct Walker;

struct Cycle {
  Real period;  // 0 if none was found.
  Real depth;   // log2 of 1 - |multiplier|; in a Julia set, of the distance from the exterior.
};

template <class M>
INLINE Real log2_squared(Scaled<M> a) {
  return log2(max(squared_stretch(a.m), Real(1e-30f))) + a.e + a.e;
}

constexpr real NO_EXPONENT = 2 * ZERO_EXPONENT;

// A search goes on by `advance`, a few moves at a time, so that a GPU can stop it between launches.
// That returns false once the search has ended.
constexpr int MOVES_AT_ONCE = 32;

// Newton's method from the walker's point, for a cycle whose period is its number of steps.
template <class Walker>
struct NewtonSearch {
  static constexpr int MOST_ROUNDS = 12;
  Walker walker;
  Scaled<Complex<Real>> z;
  Linear<Real> before;  // The last round's slope.
  Real squared;         // |multiplier|^2 of the cycle, or 2 for lanes that have found none.
  Mask deferred;
  i64 period;
  int rounds_left;

  INLINE bool begin(const Walker& from, Scaled<Complex<Real>> start, Mask lanes) {
    *this = {from, start, Linear<Real>::diagonal(2), 2, Mask(false), from.steps(), MOST_ROUNDS};
    return begin_round(lanes);
  }

  INLINE bool begin_round(Mask lanes) {
    if (!rounds_left-- || !any(lanes)) return false;
    walker.restart(z, lanes);
    return true;
  }

  INLINE bool advance(const Job& job, int& moves) {
    NO_UNROLL for (int i = 0; walker.steps() < period && any(walker.live()); ++i) {
      if (i == MOVES_AT_ONCE) return true;
      if (moves-- <= 0) break;
      walker.move(job, period - walker.steps(), NO_EXPONENT);
    }
    deferred = deferred || walker.deferred;
    if (walker.steps() != period) return false;

    const Linear<Real> slope = unscaled(walker.slope());
    const Real estimate = squared_stretch(slope), room = real(1) - estimate;
    const Mask lanes = walker.live() && estimate < real(256);
    const Real change = norm(slope + before * Real(-1));
    const Mask settled = lanes && change < max(room * room * real(1e-5), Real(1e-9f));
    squared = select(settled, estimate, squared);
    const Scaled<Complex<Real>> gap =
        walker.point(job) + Scaled<Complex<Real>>{z.m * Real(-1), z.e};
    z = z + Scaled<Complex<Real>>{newton_step(slope, gap.m), gap.e};
    before = slope;
    return begin_round(lanes && !settled);
  }
};

// The period is a step at which the critical orbit comes closer to 0 than ever before, and within
// the plane of a minibrot of that period.
template <class Walker>
struct PeriodSearch {
  static constexpr real PLANE_RADIUS = 2;  // In bits.
  Walker walker;
  NewtonSearch<Walker> newton;
  Cycle cycle;
  Real closest;
  Mask deferred_by_newton;
  int moves;
  bool is_trying;  // Whether `newton` is under way.

  INLINE void begin(const Job& job, const Walker& start, Mask lanes) {
    walker = start;
    walker.restart({{0, 0}, ZERO_EXPONENT}, lanes);
    walker.move(job, 1, NO_EXPONENT);
    walker.reset_slope();
    closest = 64;
    deferred_by_newton = Mask(false);
    moves = Walker::MOST_MOVES;
    is_trying = false;
  }

  INLINE Mask deferred() const { return deferred_by_newton || walker.deferred; }

  INLINE bool advance(const Job& job) {
    if (is_trying && newton.advance(job, moves)) return true;
    NO_UNROLL for (int i = 0; i < MOVES_AT_ONCE; ++i) {
      if (is_trying) {
        take_newtons_verdict();
      } else if (moves-- <= 0 || walker.steps() > job.maxiter) {
        return false;
      } else if (begin_trying(job)) {
        return true;
      }
      if (!any(walker.live())) return false;
      const real exponent = largest(select(walker.live(), closest, Real(NO_EXPONENT))) / 2;
      walker.move(job, job.maxiter, exponent);
    }
    return true;
  }

  INLINE bool begin_trying(const Job& job) {
    // A hybrid's period is whole cycles. Its orbit may pass 0 at another phase, so any record
    // counts.
    if (phase_of(walker.steps())) return false;
    const Scaled<Complex<Real>> z = walker.point(job);
    const Real size = log2_squared(z);
    const Mask is_record = walker.live() && size < closest;
    closest = min(closest, size);
    if (!any(is_record)) return false;
    const Real in_plane = fma(log2_squared(walker.slope()), Real(real(1) / (POWER - 1)), size);
    const Mask likely = is_record && (Mask(HYBRID) || in_plane < 2 * PLANE_RADIUS);
    return is_trying = any(likely) && newton.begin(walker, z, likely);
  }

  INLINE void take_newtons_verdict() {
    const Mask found = newton.squared < real(1);
    const Real depth = log2(real(1) - sqrt(min(newton.squared, Real(0.999999f))));
    cycle.period = select(found, Real(real(walker.steps())), cycle.period);
    cycle.depth = select(found, depth, cycle.depth);
    deferred_by_newton = deferred_by_newton || newton.deferred;
    walker.stop(found || deferred_by_newton);
    is_trying = false;
  }
};

// A Julia set's interior has one cycle. By Koebe's theorem, a sample lies as far inside as the
// disc is wide that its orbit magnifies to about the size of the set.
template <class Walker>
struct DepthSearch {
  static constexpr real SETTLED = -16;
  Walker walker;
  Cycle cycle;
  Real sum;  // log2 of the sum of the squared slopes.
  int moves;

  INLINE void begin(const Job&, const Walker& start, Mask lanes) {
    walker = start;
    walker.stop(!lanes);
    sum = log2_squared(walker.slope());
    moves = Walker::MOST_MOVES;
  }

  INLINE Mask deferred() const { return walker.deferred; }

  INLINE bool advance(const Job& job) {
    NO_UNROLL for (int i = 0; i < MOVES_AT_ONCE; ++i) {
      if (moves-- <= 0 || !any(walker.live())) return false;
      walker.move(job, job.maxiter, NO_EXPONENT);
      const Real size = log2_squared(walker.slope()), below = -min(abs(size - sum), Real(60));
      sum = max(sum, size) + log2(exp2(below) + real(1));
      const Mask found = walker.live() && size < sum + SETTLED;
      cycle.period = select(found, Real(1), cycle.period);
      cycle.depth = select(found, job.exponent - sum * real(0.5), cycle.depth);
      walker.stop(found);
    }
    return true;
  }
};

#if JULIA
template <class Walker>
using CycleSearch = DepthSearch<Walker>;
#else
template <class Walker>
using CycleSearch = PeriodSearch<Walker>;
#endif

// Of samples that `finish` has stored.
INLINE Mask is_interior(SampleBlock out, int index) {
  return status_of(load_samples(out.count() + index)) == real(0);
}

INLINE void store_cycle(Cycle cycle, SampleBlock out, int index) {
  store_samples(out.period() + index, convert<float>(cycle.period));
  store_samples(out.depth() + index, convert<float>(cycle.depth));
}

// The whole search at once, with a further one for any lanes that it defers.
template <class Walker>
INLINE void store_cycles(const Job& job, Complex<Real> offset, Mask wanted, SampleBlock out,
                         int index) {
  CycleSearch<Walker> search;
  search.cycle = {0, 0};
  for (Mask lanes = wanted && is_interior(out, index); any(lanes); lanes = search.deferred()) {
    search.begin(job, Walker::of(job, offset), lanes);
    while (search.advance(job)) continue;
  }
  store_cycle(search.cycle, out, index);
}
