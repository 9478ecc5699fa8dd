// Once a sample has drawn away from its neighbours, floating point resolves it by itself, and
// direct steps cost a third of plain ones. That holds until its orbit contracts again, as it does
// by passing near 0. It then goes back to perturbation, from the last point that was resolved.
#pragma once
#include "packet.h"

// log2 of the squared spacing that a young tail has to keep. Rounding errors add up, so that rises
// by as much again with every AGEING steps. A tail begins with a margin, or it would not last.
constexpr real LEAST_SPACING = SINGLE ? -26 : -66, SPACING_MARGIN = 4;
constexpr real AGEING = 16;

// After so many steps, skips are likely to be quicker. But not at this squared spacing, at which a
// sample has long since parted from its neighbours. Under a fold, whole areas are that chaotic.
constexpr int LONGEST_TAIL = 1 << 13;
constexpr real CHAOTIC_SPACING = 0x1p50, WIDEST_SPACING = 0x1p60;

// A sample that has come back so often stays.
constexpr int MOST_TAILS = 3;

INLINE real ready_spacing(const Job& job) {
  return LEAST_SPACING + SPACING_MARGIN + exponent_of(job.strictness);
}

// Below `tail_size`, long skips may be left.
INLINE Mask is_ready_for_tail(const Job& job, Real squared_z, Real log_spacing) {
  return squared_z >= job.tail_size && log_spacing >= ready_spacing(job);
}

// After which any tail goes back, or has run out. Its steps are counted in a float.
INLINE real longest_tail(const Job& job) {
  return min(real(job.maxiter), real(1 << (SINGLE ? 23 : 30)));
}

struct Tail {
  Point<Real> point;
  Complex<Real> c;  // Its first part: see Split.
#if !DISTANCE
  Real spacing;
#endif
  Real spacing_to_gain;  // In log2.
  Real taken;            // Steps.

  INLINE static Tail from(const Job& job, const Delta& delta, Point<Real> point,
                          Complex<Real> offset) {
    Tail tail{point, first_part(job, job.c, !JULIA, offset)};
#if !DISTANCE
    tail.spacing = pow2(min(log_spacing(delta), Real(exponent_of(WIDEST_SPACING))));
#endif
    tail.spacing_to_gain = delta.gain.e - exponent_of(tail.squared_spacing()) + real(2);
    return tail;
  }

  INLINE Real squared_spacing() const {
#if DISTANCE
    return min(norm(point.d), Real(WIDEST_SPACING));
#else
    return spacing;
#endif
  }

  INLINE void step(const Job& job, Rule rule, Real unit) {
    point = next_point(rule, point, c, unit);
    point.z = plus_rest(job.c, point.z);
  }

  // A sample may be rebased anywhere, so it goes on from index 0.
  INLINE Delta resumed(const Job& job, Complex<Real> offset, Mask lanes) const {
    Point<Real> at = point;
    catch_up(at, plus_rest(job.c, c), lanes);
    const Real spacing = exponent_of(squared_spacing());
    Delta delta{normalized(Block<Complex<Real>>{select(lanes, at.z, {0, 0}), 0}),
                JULIA ? zero() : place_at(job, offset),
                {1, spacing + spacing_to_gain}};
#if DISTANCE
    delta.d = normalized(Scaled<Linear<Real>>{at.d, 0});
#else
    delta.gain_to_spacing = -spacing_to_gain;
#endif
#if TEXTURED
    delta.texture = at.texture;
#endif
    return delta;
  }
};

// The other lanes escape during the burst. Only those that have `moved` are changed.
struct TailBurst {
  Mask moved;
  Mask failed;  // These have to go back.
};

// The spacing is looked at after so many steps. In between it may have been lower by their slopes,
// for which float64 has bits to spare.
constexpr int UNSEEN_STEPS = HYBRID ? 1 : !SINGLE && DISTANCE && POWER == 2 ? 4 : 2;

// Some steps without a test: a multiple of that.
INLINE TailBurst burst(const Job& job, Tail& tail, Mask live, int phase, int steps) {
  const Real unit = pow2(job.exponent);
  Tail ahead = tail;
  Real least = WIDEST_SPACING;
  const auto take_steps = [&]() INLINED {
    const Rule rule = rule_at(phase);
    [[maybe_unused]] Real product = norm(ahead.point.z);
    UNROLL for (int i = 0; i < UNSEEN_STEPS; ++i) {
      if (i) product = product * norm(ahead.point.z);
      ahead.step(job, rule, unit);
    }
#if DISTANCE
    least = min(norm(ahead.point.d), least);
#else
    const real factor = rule.power * rule.power;
    ahead.spacing =
        times_degree(rule, ahead.spacing * (HYBRID ? factor : factor * factor), product);
    least = min(ahead.spacing, least);
#endif
    phase = next_phase(phase);
  };
  if constexpr (WIDTH == 1 && !HYBRID) {
    UNROLL for (int i = 0; i < steps; i += UNSEEN_STEPS) take_steps();
  } else {
    NO_UNROLL for (int i = 0; i < steps; i += UNSEEN_STEPS) take_steps();
  }
  extend_trail(ahead.point, steps);

  const real young = pow2(LEAST_SPACING) * job.strictness;
  const Mask is_too_long =
      tail.taken >= real(LONGEST_TAIL) && (Mask(ANALYTIC) || least < CHAOTIC_SPACING);
  const Mask failed =
      live && (least < fma(tail.taken, Real(young / AGEING), Real(young)) || is_too_long);
  const Mask moved = live && !failed && norm(ahead.point.z) <= job.handover;
  tail.point = select(moved, ahead.point, tail.point);
#if !DISTANCE
  tail.spacing = select(moved, min(ahead.spacing, Real(WIDEST_SPACING)), tail.spacing);
#endif
  tail.taken = select(moved, tail.taken + real(steps), tail.taken);
  return {moved, failed};
}
