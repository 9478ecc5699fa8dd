// Once a sample has drawn away from its neighbours, floating point resolves it by itself, and
// direct steps cost a third of plain ones. That holds until its orbit contracts again, as it does
// by passing near 0. It then goes back to perturbation, from the last point that was resolved.
//
// With PAIRS, a tail goes on in pairs of floats wherever single ones do not resolve it. If those
// fail too, there may be no such point, and the sample starts again and takes no tail.
#pragma once
#include "iterate/cycles.h"
#include "perturb/packet.h"

// With a start value, an interior sample would run on unnoticed. A texture's trail is followed
// again in single floats, which would lose it.
#define PAIRS (SINGLE && HAS_FMA && ANALYTIC && POWER == 2 && (CRITICAL || JULIA) && !TEXTURED)

#if PAIRS
struct Paired {
  Complex<Real> high, low;

  // The nearest floats, and what they leave.
  INLINE Paired balanced() const {
    const Complex<Real> sum = high + low;
    return {sum, low - (sum - high)};
  }
};

// Direct steps of z^2 + c in pairs of floats, good to about 2^-45. The high parts lie on a grid, on
// which their sums are exact, and a fused product tells what rounding to it has left out. That
// takes a third of the operations of a step in Wides. See docs/internals/mathematics.md.
struct PairedOrbit {
  Complex<Real> bias;  // A sum with it is rounded to the grid.
  Paired z;
  Paired c;  // Its high part includes the bias.

  // From a balanced pair.
  INLINE PairedOrbit(const Job& job, Paired start, Complex<Real> first_of_c) {
    // The grid has to hold c, and every point that does not escape at once.
    const real size = JULIA ? exponent_of(max(max(abs(job.c.x), abs(job.c.y)), real(1))) : 0;
    bias = {12 * pow2(size), 12 * pow2(size)};
    z.high = (start.high + bias) - bias;
    z.low = (start.high - z.high) + start.low;
    const Complex<Real> rest_of_c{job.c.x, job.c.y};
    c.high = (rest_of_c + first_of_c) + bias;
    c.low = (rest_of_c - (c.high - bias)) + first_of_c;
  }

  // The low part follows the high one's orbit by perturbation. Returns the step's derivative.
  INLINE Complex<Real> step() {
    const Real x = z.high.x, y = z.high.y;
    const Real sum = x + y, difference = x - y, twice_x = x + x;
    const Complex<Real> secant{twice_x + z.low.x, fma(y, Real(2), z.low.y)};
    const auto square_plus = [&](Complex<Real> a) INLINED {
      return Complex<Real>{fma(sum, difference, a.x), fma(twice_x, y, a.y)};
    };
    const Complex<Real> next = square_plus(c.high), slope = secant + z.low;
    z = {next - bias, multiply_add(secant, z.low, square_plus(c.high - next) + c.low)};
    return slope;
  }
};
#endif

// log2 of the squared spacing that a young tail has to keep. Rounding errors add up, so that rises
// by as much again with every AGEING steps. A tail begins with a margin, or it would not last.
// At these, a rounding moves a sample by 2^-13 of its spacing; or by 2^-4 if it is RESAMPLED.
constexpr real LEAST_SPACING = RESAMPLED ? -42 : SINGLE ? -24 : -66;
constexpr real SPACING_MARGIN = SINGLE && !RESAMPLED ? 2 : 4;
constexpr real LEAST_PAIRED_SPACING = -60;
constexpr real AGEING = RESAMPLED ? 256 : 16;

// After so many steps, skips are likely to be quicker. But not at this squared spacing, at which a
// sample has long since parted from its neighbours. Under a fold, whole areas are that chaotic.
constexpr int LONGEST_TAIL = 1 << 13;
constexpr real CHAOTIC_SPACING = 0x1p50, WIDEST_SPACING = 0x1p60;

// In a wide view, a tail lasts until it is likely to have a cycle that is too long to be found.
constexpr int LONGEST_IN_WIDE_VIEW = 64 * LONGEST_PERIOD;

// A sample that has come back so often stays.
constexpr int MOST_TAILS = 3;

// The |z|^2 from which tails begin. Below 2^-14, too many samples would pass too near 0 for single
// floats, and pairs cost more than a packet's plain steps. They cost less than a thread's.
INLINE real tail_size(const Job& job) {
  constexpr real LEAST = RESAMPLED ? 0x1p-18 : 0x1p-14;
  return PAIRS && WIDTH == 1 ? job.tail_size : max(job.tail_size, LEAST);
}

// Points of the reference that are iterated again are too coarse to begin a pair from.
INLINE real ready_spacing(const Job& job, const Packet& packet) {
  const real least = PAIRS && !packet.replay.left ? LEAST_PAIRED_SPACING : LEAST_SPACING;
  return least + SPACING_MARGIN + exponent_of(job.strictness);
}

// Whether pairs resolve c itself, and so every sample however its orbit contracts. Interior ones
// then have to be proved so.
INLINE bool is_wide_view(const Job& job) { return PAIRS && SEEKS_CYCLES && job.is_wide; }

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
#if PAIRS
  Complex<Real> low;  // What `point` leaves of z.
  Real search_due;    // The steps after which it next seeks a cycle.
#endif

  INLINE static Tail from(const Job& job, const Packet& packet, Point<Real> point,
                          Complex<Real> offset) {
    const Delta& delta = packet.delta;
    Tail tail{point, first_part(job, job.c, !JULIA, offset)};
#if !DISTANCE
    tail.spacing = pow2(min(log_spacing(delta), Real(exponent_of(WIDEST_SPACING))));
#endif
    tail.spacing_to_gain = delta.gain.e - exponent_of(tail.squared_spacing()) + real(2);
#if PAIRS
    tail.search_due = search_after(job, FIRST_SEARCH);
    if (any(tail.needs_pairs(job))) {
      const Complex<WideReal> z = wide_point(job, packet);
      tail.point.z = rounded(z), tail.low = {rest_of(z.x), rest_of(z.y)};
    }
#endif
    return tail;
  }

  INLINE Real squared_spacing() const {
#if DISTANCE
    return min(norm(point.d), Real(WIDEST_SPACING));
#else
    return spacing;
#endif
  }

  INLINE Mask needs_pairs(const Job& job) const {
    const real young = pow2(LEAST_SPACING + SPACING_MARGIN) * job.strictness;
    return Mask(PAIRS) && squared_spacing() < fma(taken, Real(young / AGEING), Real(young));
  }

#if PAIRS
  INLINE static Real search_after(const Job& job, Real steps) {
    const real last = SEEKS_CYCLES && job.seeks_cycles ? longest_tail(job) / 2 : 0;
    return select(steps < last, steps, Real(longest_tail(job)));
  }

  // With its neighbours this far away, a sample's component would be too small to be hit.
  INLINE Mask is_search_due() const {
    return taken >= search_due && squared_spacing() < real(0x1p30);
  }

  // Gives those of the lanes that are interior. `n` is about their iteration number.
  INLINE Mask seek_cycles(const Job& job, i64 n, Mask lanes) {
    search_due = search_after(job, taken * real(SEARCH_FACTOR));
#if SEEKS_CYCLES
    return attracted_lanes(job, widened(point.z) + widened(low), n, c, lanes);
#else
    return Mask(false);
#endif
  }
#endif

  // Whether single floats resolve the point.
  INLINE Mask can_go_back(const Job& job) const {
    return Mask(!PAIRS) || squared_spacing() >= pow2(LEAST_SPACING) * job.strictness;
  }

  // A sample may be rebased anywhere, so it goes on from index 0.
  INLINE Delta resumed(const Job& job, Complex<Real> offset, Mask lanes) const {
    Point<Real> at = point;
    catch_up(at, lanes,
             [&](Rule rule, Complex<Real> z) INLINED { return tail_step(job, rule, z, c); });
    const Real spacing = exponent_of(squared_spacing());
    Delta delta{{normalized(Block<Complex<Real>>{select(lanes, at.z, {0, 0}), 0}),
                 JULIA ? zero() : place_at(job, offset)},
                {{1, spacing + spacing_to_gain}}};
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
// for which float64 and pairs have bits to spare.
constexpr int UNSEEN_STEPS = HYBRID ? 1 : (!SINGLE || RESAMPLED) && DISTANCE && POWER == 2 ? 4 : 2;
constexpr int UNSEEN_PAIRED_STEPS = 4;

// A thread's loop is unrolled, unless its rule changes with the phase.
template <class Steps>
INLINE void repeat(int times, Steps take_steps) {
  if constexpr (WIDTH == 1 && !HYBRID) {
    UNROLL for (int i = 0; i < times; ++i) take_steps();
  } else {
    NO_UNROLL for (int i = 0; i < times; ++i) take_steps();
  }
}

// Moves the lanes to `ahead`, unless their `least` spacing on the way was too small for their age.
INLINE TailBurst end_burst(const Job& job, Tail& tail, const Tail& ahead, Mask live, int steps,
                           Real least, real young) {
  const real longest = is_wide_view(job) ? LONGEST_IN_WIDE_VIEW : LONGEST_TAIL;
  const Mask is_too_long = tail.taken >= longest && (Mask(ANALYTIC) || least < CHAOTIC_SPACING);
  const Mask failed =
      live && (least < fma(tail.taken, Real(young / AGEING), Real(young)) || is_too_long);
  const Mask moved = live && !failed && norm(ahead.point.z) <= job.handover;
  tail.point = select(moved, ahead.point, tail.point);
#if PAIRS
  tail.low = select(moved, ahead.low, tail.low);
#endif
#if !DISTANCE
  tail.spacing = select(moved, min(ahead.spacing, Real(WIDEST_SPACING)), tail.spacing);
#endif
  tail.taken = select(moved, tail.taken + real(steps), tail.taken);
  return {moved, failed};
}

// Some steps without a test: a multiple of those that are unseen.
INLINE TailBurst burst(const Job& job, Tail& tail, Mask live, int phase, int steps) {
  Tail ahead = tail;
  Real least = WIDEST_SPACING;
  repeat(steps / UNSEEN_STEPS, [&]() INLINED {
    const Rule rule = rule_at(phase);
    [[maybe_unused]] Real product = norm(ahead.point.z);
    UNROLL for (int i = 0; i < UNSEEN_STEPS; ++i) {
      if (i) product = product * norm(ahead.point.z);
      ahead.point = next_point(rule, ahead.point, tail.c, Real(job.unit));
      ahead.point.z = plus_rest(job.c, ahead.point.z);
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
  });
  extend_trail(ahead.point, steps);
#if PAIRS
  ahead.low = {0, 0};
#endif
  return end_burst(job, tail, ahead, live, steps, least, pow2(LEAST_SPACING) * job.strictness);
}

#if PAIRS
INLINE TailBurst paired_burst(const Job& job, Tail& tail, Mask live, int steps) {
  PairedOrbit orbit(job, {tail.point.z, tail.low}, tail.c);
  Tail ahead = tail;
  Real least = WIDEST_SPACING;
  repeat(steps / UNSEEN_PAIRED_STEPS, [&]() INLINED {
#if DISTANCE
    UNROLL for (int i = 0; i < UNSEEN_PAIRED_STEPS; ++i)
        differentiate(ahead.point, orbit.step(), Real(job.unit));
    least = min(norm(ahead.point.d), least);
#else
    UNROLL for (int i = 0; i < UNSEEN_PAIRED_STEPS; ++i) ahead.spacing =
        ahead.spacing * norm(orbit.step());
    least = min(ahead.spacing, least);
#endif
  });
  const Paired z = orbit.z.balanced();
  ahead.point.z = z.high, ahead.low = z.low;
  const real young = is_wide_view(job) ? 0 : pow2(LEAST_PAIRED_SPACING) * job.strictness;
  return end_burst(job, tail, ahead, live, steps, least, young);
}
#endif
