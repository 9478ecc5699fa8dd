// Neighbouring samples take the same steps for a long time, and until they part z is a smooth
// function of their place. So the middle of each square goes ahead alone, with a Jet, and its
// samples start from there. docs/internals/mathematics.md gives the bound.
#pragma once
#include "iterate/finish.h"
#include "perturb/jet.h"
#include "perturb/perturb.h"
#include "perturb/potential.h"

// log2 of how far the terms that are left out may move a sample, in its spacing.
constexpr real EXPANSION_ERROR = RESAMPLED ? -6 : SINGLE ? -12 : -16;

// In bits: a sample's gain may be so much above that of the middle. Too large a one only delays a
// verdict.
constexpr real GAIN_MARGIN = 4;

// A jet takes a period by a skip and a step. In a minibrot's plane, float64 packets take it for
// less, so the expansion ends after this many in a row.
constexpr int MOST_JET_PERIODS = 8;

INLINE Magnitude<real> square_radius(const Job& job) {
  return {mantissa_of(job.square_radius), exponent_of(job.square_radius) + job.exponent};
}

// Where a square's samples start.
struct Expansion {
  Jet<real> jet;
  Complex<real> z;  // Of the middle, at the jet's exponent or above.
  real jet_exponent, z_exponent, gain_exponent;
#if TEXTURED
  Texture<real> texture;
#endif
  i64 steps;  // Or PROVED_INTERIOR.
  i32 m;
  Replay replay;

  // In a deeper view, the test of a sample would tell no more than that of its square has.
  INLINE Mask is_interior(const Job& job, Complex<Real> offset) const {
    constexpr real FINEST = SINGLE ? -26 : -54;
    if (steps == PROVED_INTERIOR || job.exponent < FINEST) return Mask(steps == PROVED_INTERIOR);
    return known_interior(job, constant_of(job, offset));
  }

  INLINE Packet seed(const Job& job, Index number, Complex<Real> offset) const {
    const real inverse = 1 / job.square_radius;
    const JetValue at = evaluate(jet, place_in_square(job, number));
    const Block<Complex<Real>> middle{spread<Real>(z), z_exponent};
    Delta delta{{normalized(middle + Block<Complex<Real>>{at.z, jet_exponent}),
                 JULIA ? zero() : place_at(job, offset)},
                {{1, gain_exponent}}};
#if DISTANCE
    delta.d = normalized(Scaled<Linear<Real>>{at.slope * Real(inverse), jet_exponent});
#else
    delta.gain_to_spacing = 2 * (jet_exponent + exponent_of(inverse)) - gain_exponent;
#endif
#if TEXTURED
    delta.texture =
        combine<Real>(texture, {}, [](real value, real) INLINED { return Real(value); });
#endif
    return {delta, Mask(true), steps, m, replay};
  }
};

// The middles of some squares, one in each lane. It is its own Sink: see perturb.h.
struct Middles {
  Packet packet;
  Scaled<Jet<Real>> jet;
#if !SINGLE
  int periods;  // In a row, in a minibrot's plane.
#endif

  INLINE static Middles at(const Job& job, Complex<Real> offset) {
    const Magnitude<real> radius = square_radius(job);
    Middles middles{seed_packet(job, offset), {{}, ZERO_EXPONENT}};
    if (JULIA || CRITICAL)
      middles.jet.m.set_slope(Linear<Real>::diagonal(radius.m)), middles.jet.e = radius.e;
    // Skips and rebasing go by the exponents, which have to hold for the whole square.
    if (JULIA || CRITICAL) cover(middles.packet.delta.z, radius.e);
    if (!JULIA) cover(middles.packet.delta.c, radius.e);
    middles.packet.delta.gain.e = GAIN_MARGIN;
    return middles;
  }

  INLINE static void cover(Block<Complex<Real>>& middle, real radius_exponent) {
    const real e = max(middle.e, radius_exponent + 1);
    middle = {at_exponent(middle, e), e};
  }

  INLINE Expansion of_lane(int lane) const {
    const Delta& delta = packet.delta;
    Expansion expansion{jet_of_lane(jet.m, lane), complex_of_lane(delta.z.m, lane),
                        lane_of(jet.e, lane), delta.z.e, lane_of(delta.gain.e, lane) + 1};
#if TEXTURED
    expansion.texture = combine<real>(
        delta.texture, {}, [&](Real values, Real) INLINED { return lane_of(values, lane); });
#endif
    expansion.steps = packet.steps, expansion.m = packet.m, expansion.replay = packet.replay;
    return expansion;
  }

  INLINE bool wants_regrouping() const { return false; }
  INLINE void park(Mask, Delta, i64) {}

  // Whether samples here would take their periods in a minibrot's plane.
  INLINE bool has_period_map(const Job& job) const {
    if (!is_at_zero(job, packet)) return false;
    const int index = skip_from_zero(job, packet);
    return index >= 0 && is_in_plane(job, job.skips[index], packet.delta);
  }

  // By a skip, some plain steps or a scaled one. Lanes that cannot follow stop being live.
  INLINE void move(const Job& job) {
    if (!skip(job) && !take_plain_steps(job)) take_scaled_step(job);
    cover(packet.delta.z, largest(select(packet.live, jet.e, Real(ZERO_EXPONENT))));
  }

  INLINE void take_scaled_step(const Job& job) {
    if (!is_at_zero(job, packet)) rebase(job, packet, reference_of(job, packet), *this);
#if !SINGLE
    periods = WIDTH > 1 && has_period_map(job) ? periods + 1 : 0;
    if (periods > MOST_JET_PERIODS) packet.live = Mask(false);
#endif
    const Exact Z = reference_of(job, packet);
    const AlignedSum at = aligned_sum(Z, packet.delta.z);
    const Rule rule = rule_of(packet);
    const Magnitude<real> radius = square_radius(job);
    jet = {jet_step(rule, at.w, jet.m, pow2(min(jet.e - at.e, Real(8))), packet.live),
           jet.e + at.e * real(rule.power - 1)};
    jet = JULIA ? normalized(jet) : plus_linear(jet, {Linear<Real>::diagonal(radius.m), radius.e});
    scaled_step(job, packet, Z);
  }

  INLINE bool skip(const Job& job) {
    Delta& delta = packet.delta;
    const int index = next_skip(job, packet, 0);
    if (index < 0) return false;
    jet = jet_skip(job.skips[index], job.reach[index], jet, delta.z, delta.c, square_radius(job));
    take_skip(job, packet, index);
    delta.z = normalized(delta.z);
    return true;
  }

  INLINE bool take_plain_steps(const Job& job) {
    constexpr int MOST_STEPS = 8;
    if (packet.delta.z.e < TINY || packet.replay.left) return false;
    const Magnitude<real> radius = square_radius(job);
    const Real scale = pow2(jet.e), unit = pow2(min(radius.e - jet.e, Real(-TINY))) * radius.m;
    Point<Real> point = plain(packet.delta);
    const auto step_jet = [&](Rule rule, Complex<Real> w) INLINED {
      jet.m = jet_step(rule, w, jet.m, scale, packet.live);
      if (!JULIA) jet.m.set_slope(jet.m.slope() + Linear<Real>::diagonal(unit));
    };
    const int m = packet.m, taken = run_and_rebase<MOST_STEPS, 1>(job, packet, point, step_jet);
    if (!taken && packet.m == m) return false;
    point.z = select(packet.live, point.z, {0, 0});
    store_plain(packet.delta, point);
    jet = normalized(jet);
    return true;
  }

  // The lanes whose jet is still exact, and none of whose samples has escaped.
  INLINE Mask is_exact(const Job& job, real squared_ratio) const {
    const AlignedSum at = aligned_sum(reference_of(job, packet), packet.delta.z);
    const Real furthest = fma(sqrt(norm(at.w)), Real(pow2(min(at.e, real(64)))),
                              pow2(min(jet.e + real(3), Real(64))));
    constexpr real SURE = SINGLE ? 1 + 0x1p-20 : 1 + 0x1p-49;
    return packet.live && converges(jet.m, squared_ratio) &&
           furthest * furthest * SURE < job.handover;
  }
};

// What is noted of a square.
struct Square {
  Expansion start;
#if TEXTURED
  // A texture has no jet. The samples start so much earlier that they forget that of the middle.
  Expansion later;
#endif
#if HAS_POTENTIALS
  Potential potential;

  INLINE bool is_far() const { return potential.n; }
  INLINE void finish(const Job& job, Index number, SampleBlock out, int index) const {
    potential.finish(job, number, out, index);
  }
#else
  INLINE bool is_far() const { return false; }
  INLINE void finish(const Job&, Index, SampleBlock, int) const {}
#endif
};

// Takes some squares, one for each lane, as far as their jets hold.
struct Expander {
  Middles now;
  real squared_ratio;  // Of the terms of a jet whose first omitted one is just small enough.
#if TEXTURED
  i64 noted_at;
#endif

  // For `retire_interior`.
  struct Sink {
    Square* squares;

    INLINE void interior(Mask lanes) {
      FOR_EACH_LANE(lane, lane_bits(lanes)) squares[lane].start.steps = PROVED_INTERIOR;
    }
    INLINE i64 oldest(i64 steps) const { return steps; }
  };

  OUTLINED static void note(Square* squares, const Mask& lanes, const Middles& middles,
                            bool is_early = false) {
    FOR_EACH_LANE(lane, lane_bits(lanes)) {
      Square& square = squares[lane];
#if TEXTURED
      if (is_early) square.start = square.later;
      square.later = middles.of_lane(lane);
#endif
      if (!is_early) square.start = middles.of_lane(lane);
    }
  }

  INLINE void begin(const Job& job, Complex<Real> offset, Mask wanted, Mask proved,
                    Square* squares) {
    now = Middles::at(job, offset);
    const real spacings = SQUARE_SIDE * real(0.62) * job.strictness;  // In its radius.
    squared_ratio = exp2((EXPANSION_ERROR - log2(spacings)) * (real(2) / JET_DEGREE));
    if (TEXTURED || !job.deferred) note(squares, wanted, now);
#if TEXTURED
    noted_at = 0;
#endif
    const Mask inside = wanted && (proved || known_interior(job, constant_of(job, offset),
                                                            job.square_radius * job.unit));
    Sink{squares}.interior(inside);
    // An orbit that may come back from its escape could do so unseen.
    drop(now.packet, !wanted || inside || Mask(!job.deferred));
  }

  INLINE bool is_under_way() const { return any(now.packet.live); }

  INLINE void advance(const Job& job, Square* squares) {
    // Only a move shows whether it goes too far. A thread has no registers for a copy.
    const Middles before = now;
    if (!TEXTURED && WIDTH == 1) note(squares, before.packet.live, before);
    now.move(job);
    if (const Mask ended = before.packet.live && !now.is_exact(job, squared_ratio); any(ended)) {
      if (!TEXTURED && WIDTH > 1) note(squares, ended, before);
      drop(now.packet, ended);
    }
    Sink sink{squares};
    retire_interior(job, now.packet, sink);
    const bool has_run_out = now.packet.steps > job.maxiter;
#if TEXTURED
    const bool is_due = now.packet.steps >= noted_at + MEMORY;
    if (is_due) noted_at = now.packet.steps;
#else
    const bool is_due = false;
#endif
    if (is_due || has_run_out) note(squares, now.packet.live, now, !has_run_out);
    if (has_run_out) now.packet.live = Mask(false);
  }

  // Once none is under way: finds the squares that are far from the set.
  INLINE void end(const Job& job, Complex<Real> offset, Mask wanted, Square* squares) const {
#if HAS_POTENTIALS
    DirectMiddles middles{};
    UNROLL for (int lane = 0; lane < WIDTH; ++lane) squares[lane].potential.n = 0;
    FOR_EACH_LANE(lane, lane_bits(wanted)) {
      const Expansion& start = squares[lane].start;
      if (start.steps == PROVED_INTERIOR || !job.deferred) continue;
      const auto put = [&](Complex<Real>& to, Complex<real> value) INLINED {
        set_lane(to.x, lane, value.x), set_lane(to.y, lane, value.y);
      };
      const Exact Z = start.replay.left ? start.replay.point(job, rule_at(0)) : job.exact[start.m];
      put(middles.z, unscaled(scaled_from(Z)) + start.z * pow2(start.z_exponent));
      UNROLL for (int k = 0; k < TERMS; ++k)
          put(middles.jet.terms[k], start.jet.terms[k] * pow2(start.jet_exponent));
    }
    middles.find_potentials(job, offset, wanted, squared_ratio,
                            [&](int lane, Potential found) INLINED {
                              found.n += squares[lane].start.steps;
                              squares[lane].potential = found;
                            });
#endif
  }
};
