// From a point shortly before an orbit's escape to the sample's outputs.
#pragma once
#include "iterate/job.h"
#include "iterate/point.h"
#include "math/scaled.h"

// An iteration number, or for a sample that did not escape one of these.
using Count = Lanes<i64>;
constexpr i64 RAN_OUT = -1;
constexpr i64 PROVED_INTERIOR = -2;

// n as a Real, but 1 for all that are positive.
INLINE Real status_of(Count n) { return convert<real>(convert<i32>(min(n, Count(1)))); }

INLINE Mask is_above(Count n, i64 limit) { return select(n > limit, Real(1), Real(0)) > real(0); }

// Past this radius c no longer matters, and one more step still cannot overflow.
constexpr real FAR = SINGLE ? 0x1p12 : 0x1p30;

constexpr int MOST_BEYOND = 5;  // Steps from there to the largest escape radius, 1e100.

// More than any caller leaves untested, with room for the way from `handover` to FAR.
constexpr int FINISHING_STEPS = 256;

struct Escape {
  Point<Real> point;
  Real taken;  // Steps.
  Mask is_inside;
};

// `first` is each lane's phase. z[0] is never tested.
INLINE Escape iterate_to_escape(const Job& job, Point<Real> from, Real status, Real first,
                                Complex<Real> c) {
  const real radius = min(job.radius, FAR), squared = radius * radius;
  const Real unit = job.unit;
  // Lanes that have escaped run on and overflow harmlessly, so that no step waits for a test.
  Point<Real> ahead = from;
  Escape at{from, 0, (norm(from.z) <= squared && status > real(0)) || status == real(0)};
  NO_UNROLL for (int i = 0, phase = 0; i < FINISHING_STEPS && any(at.is_inside);
                 ++i, phase = next_phase(phase)) {
    Point<Real> next = ahead;
    mark_texture(next, next.z);
    next = next_point(rule_at(phase), next, c, unit);
    // In a hybrid, a lane waits until its own phase comes up.
    const Mask has_begun = first <= real(i);
    const Mask moves = HYBRID ? at.is_inside && has_begun : at.is_inside;
    ahead = HYBRID ? select(has_begun, next, ahead) : next;
    at.point = select(moves, ahead, at.point);
    at.taken = at.taken + select(moves, Real(1), Real(0));
    const Mask stays = norm(ahead.z) <= squared;
    at.is_inside = at.is_inside && (HYBRID ? !has_begun || stays : stays);
  }
  return at;
}

// The base is the power, or a hybrid's geometric mean.
INLINE Single log_power(const Job& job, Single x) {
  return log2(x) * (MIXED_POWERS ? job.inverse_log_power : 1 / log2(float(POWER)));
}

// By how much the powers before a point have outrun their mean, in that logarithm. With it, the
// smooth count is continuous where the powers differ. `steps` count from any phase 0.
INLINE Single lead_of(const Job& job, Single steps) {
  if (!MIXED_POWERS) return 0;
  return gather(job.leads, (convert<i32>(steps) + RULES) % RULES);
}

// With a mantissa whose square is in range. Float64 needs no exponent for that.
INLINE Scaled<Complex<Real>> in_range(Scaled<Complex<Real>> a) {
  return SINGLE ? normalized(a) : a;
}

// Kept positive so that an escape radius below 1 still gives a number.
INLINE Single log2_magnitude(Scaled<Complex<Real>> z) {
  const Real squared = norm(z.m);
  const Single whole = convert<float>(SINGLE ? z.e + z.e : exponent_of(squared));
  return max((whole + log2(convert<float>(SINGLE ? squared : mantissa_of(squared)))) * 0.5f,
             Single(1e-30f));
}

#if DISTANCE
// |z| ln |z| / |dz|, along the gradient of |z|, in the plane as the stretch shows it. Zero where
// the derivative has overflowed.
INLINE Complex<Single> offset_from_set(const Job& job, Linear<Real> d, Scaled<Complex<Real>> z,
                                       Single log2_z) {
  const auto gradient =
      in_range(Scaled<Complex<Real>>{pull_back(stretch_of(job), pull_back(d, z.m)), -z.e});
  const Real length = convert<real>(log2_z * 0.69314718f) * norm(z.m) / norm(gradient.m);
  const Scaled<Complex<Real>> scaled{gradient.m * length, -gradient.e};
  const Complex<Single> offset = convert_entries<float>(SINGLE ? unscaled(scaled) : scaled.m);
  return select(abs(offset.x) + abs(offset.y) < 1e30f, offset, {0, 0});
}
#endif

// To a multiple of a power of two that is at most `step`, and more than half of it.
INLINE Single coarsened(Single value, Single step) {
  const Single shifter = from_bits(as_bits(step) & 0x7f800000) * (SHIFTER<float> * 1.5f);
  return select(abs(value) < shifter * 0.25f, (value + shifter) - shifter, value);
}

// The outputs of a RESAMPLED sample lose the bits that moving it by this share of its spacing would
// change anyway. They then take a third of the room on disk.
constexpr float OUTPUT_STEP = 1 / 64.0f;

INLINE Single proof_of(Real status) {
  return select(status == real(PROVED_INTERIOR), Single(1), Single(0));
}

INLINE void store_interior(Real status, SampleBlock out, int index) {
  store_samples(out.count() + index, Count(0));
  store_samples(out.excess() + index, proof_of(status));
  if (DISTANCE) store_samples(out.offset_x() + index, Single(0));
  if (DISTANCE) store_samples(out.offset_y() + index, Single(0));
  if (STRIPES) store_samples(out.stripe() + index, Single(0));
  if (TRAP) store_samples(out.trap() + index, Single(0));
}

// The other lanes get `proof` in place of an excess. `from_set` counts only with DISTANCE.
INLINE void store_escape(Mask escaped, Count count, Single excess, Complex<Single> from_set,
                         Single proof, SampleBlock out, int index) {
  store_samples(out.count() + index, select(escaped, count, Count(0)));
  if (DISTANCE) {
    from_set = select(escaped, from_set, {0, 0});
    if (RESAMPLED) {
      const Single distance = largest_entry(from_set);
      const Single offset_step = min(distance, Single(1)) * OUTPUT_STEP;
      from_set = {coarsened(from_set.x, offset_step), coarsened(from_set.y, offset_step)};
      excess = coarsened(excess, OUTPUT_STEP / 2 / max(distance, Single(1)));
    }
    store_samples(out.offset_x() + index, from_set.x);
    store_samples(out.offset_y() + index, from_set.y);
  }
  store_samples(out.excess() + index, select(escaped, excess, proof));
}

// `n` is the iteration number of `last_inside`. The including program has defined PERTURBS.
INLINE void finish(const Job& job, Point<Real> last_inside, Count n, Complex<Real> offset,
                   SampleBlock out, int index) {
  const Real status = status_of(n);
  if (!any(status >= real(0))) return store_interior(status, out, index);
  const Complex<Real> first_of_c = first_part(job, job.c, !JULIA, offset),
                      c = plus_rest(job.c, first_of_c);
  catch_up(last_inside, status >= real(0), [&](Rule rule, Complex<Real> z) INLINED {
    return PERTURBS ? tail_step(job, rule, z, first_of_c) : step(rule, z, c);
  });
  const Real first = HYBRID ? max(convert<real>(convert<i32>(n % RULES)), Real(0)) : 0;
  const Escape at = iterate_to_escape(job, last_inside, status, first, c);
  const Scaled<Complex<Real>> z = in_range({at.point.z, 0});
  const Single log2_z = log2_magnitude(z), steps = convert<float>(first + at.taken);
  const Single excess = log_power(job, log2_z) - lead_of(job, steps);
  const Single least_excess = job.least_excess;

  // Each step beyond FAR only multiplies log |z| by the power.
  Single beyond = 0;
  NO_UNROLL for (int i = 0; i < MOST_BEYOND && job.radius > FAR; ++i) {
    const Single reached = excess + beyond + lead_of(job, steps + beyond);
    beyond = beyond + select(reached <= least_excess, Single(1), Single(0));
  }
  const Count count = n + convert<i64>(convert<i32>(convert<float>(at.taken) + beyond));

  const Mask escaped = status >= real(0) && !at.is_inside && !is_above(count, job.maxiter);
  Complex<Single> from_set{0, 0};
#if DISTANCE
  from_set = offset_from_set(job, at.point.d, z, log2_z);
#endif
  store_escape(escaped, count, excess + beyond, from_set, proof_of(status), out, index);
#if TEXTURED
  // The last step counts for less the further it overshoots, which makes the texture continuous.
  const Single lead = lead_of(job, steps), last_step = 1.0f + lead - lead_of(job, steps - 1.0f);
  const Single past = excess + lead - min(least_excess, log_power(job, log2(float(FAR))));
  const Single overshoot = clamp(past / last_step, 0, 1);
  const Texture<Real> before = at.point.texture, after = visit(before, at.point.z, normalized(z).m);
  const auto texture = combine<Single>(after, before, [&](Real a, Real b) INLINED {
    const Single mixed = mix(convert<float>(a), convert<float>(b), overshoot);
    return select(escaped, RESAMPLED ? coarsened(mixed, 0x1p-12f) : mixed, Single(0));
  });
#if STRIPES
  store_samples(out.stripe() + index, texture.stripe);
#endif
#if TRAP
  store_samples(out.trap() + index, texture.trap);
#endif
#endif
}
