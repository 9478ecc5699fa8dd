// From a point shortly before an orbit's escape to the sample's outputs. Always in float64.
#pragma once
#include "job.h"
#include "point.h"

// In place of an iteration number, for samples that did not escape.
constexpr i64 RAN_OUT = -1;
constexpr i64 PROVED_INTERIOR = -2;

// Past this radius c no longer matters, and one more step still cannot overflow.
constexpr double FAR = 0x1p30;

constexpr int MOST_BEYOND = 4;  // Steps from there to the largest escape radius, 1e100.

// More than any caller leaves untested, with room for the way from `handover` to FAR.
constexpr int FINISHING_STEPS = 256;

struct Escape {
  Point<Double> point;
  Double n;
};

// Of each lane's iteration number.
INLINE Double phases_of(Double n) {
  return HYBRID ? fma(floor((n + 0.5) * (1.0 / RULES)), Double(-RULES), n) : Double(0);
}

INLINE Escape iterate_to_escape(const Job& job, Escape at, Complex<Double> c) {
  const double radius = min(job.radius, FAR);
  const Double unit = pow2(double(job.exponent)), first = phases_of(at.n);
  // Lanes that have escaped run on and overflow harmlessly, so that no step waits for a test.
  Point<Double> ahead = at.point;
  auto inside = (norm(at.point.z) <= radius * radius && at.n > 0.0) || at.n == 0.0;
  for (int i = 0, phase = 0; i < FINISHING_STEPS && any(inside); ++i, phase = next_phase(phase)) {
    Point<Double> next = ahead;
    mark_texture(next, next.z);
    next = next_point(rule_at(phase), next, c, unit);
    // In a hybrid, a lane waits until its own phase comes up.
    const auto has_begun = first <= double(i);
    const auto moves = HYBRID ? inside && has_begun : inside;
    ahead = HYBRID ? select(has_begun, next, ahead) : next;
    at.point = select(moves, ahead, at.point);
    at.n = at.n + select(moves, Double(1), Double(0));
    inside = HYBRID ? inside && (!has_begun || norm(ahead.z) <= radius * radius)
                    : inside && norm(ahead.z) <= radius * radius;
  }
  at.n = select(norm(at.point.z) <= radius * radius && at.n >= 0.0, Double(RAN_OUT), at.n);
  return at;
}

// The base is the power, or a hybrid's geometric mean.
INLINE Single log_power(const Job& job, Single x) {
  return log2(x) * (MIXED_POWERS ? job.inverse_log_power : 1 / log2(float(POWER)));
}

// By how much the powers before point n have outrun their mean, in that logarithm. With it, the
// smooth count is continuous where the powers differ.
INLINE Single lead_of(const Job& job, Double n) {
  if (!MIXED_POWERS) return 0;
  return gather(job.leads, convert<i32>(phases_of(max(n, Double(0)))));
}

// log2 |z|, kept positive so that an escape radius below 1 still gives a number.
INLINE Single log2_magnitude(Complex<Double> z) {
  const Double squared = norm(z);
  const Single whole = convert<float>(exponent_of(squared));
  return max((whole + log2(convert<float>(mantissa_of(squared)))) * 0.5f, Single(1e-30f));
}

#if DISTANCE
// |z| ln |z| / |dz|, along the gradient of |z|, in the plane as the stretch shows it. Zero where
// the derivative has overflowed.
INLINE Complex<Single> offset_from_set(const Job& job, Point<Double> point, Single log2_z) {
  const Matrix<Double> stretch{{job.stretch[0], job.stretch[1]}, {job.stretch[2], job.stretch[3]}};
  const Complex<Double> in_plane = pull_back(point.d, point.z * (Double(1) / norm(point.z)));
  const Complex<Double> gradient = pull_back(stretch, in_plane);
  const Double steepness = norm(gradient);
  const Double length = convert<double>(log2_z * 0.69314718f) / steepness;
  const Complex<Single> offset = convert_entries<float>(gradient * length);
  return select(abs(offset.x) + abs(offset.y) < 1e30f, offset, {0, 0});
}
#endif

INLINE Single proof_of(Double n) {
  return select(n == double(PROVED_INTERIOR), Single(1), Single(0));
}

INLINE void store_interior(Double n, SampleBlock out, int index) {
  store(out.count() + index, Lanes<i64>(0));
  store(out.excess() + index, proof_of(n));
  if (DISTANCE) store(out.offset_x() + index, Single(0));
  if (DISTANCE) store(out.offset_y() + index, Single(0));
  if (STRIPES) store(out.stripe() + index, Single(0));
  if (TRAP) store(out.trap() + index, Single(0));
}

// `n` is the iteration number of `last_inside`.
INLINE void finish(const Job& job, Point<Real> last_inside, Double n, Complex<Double> c,
                   SampleBlock out, int index) {
  if (!any(n >= 0.0)) return store_interior(n, out, index);
  catch_up(last_inside, convert_entries<real>(c), n >= 0.0);
  const Escape at = iterate_to_escape(job, {widened(last_inside), n}, c);
  const Single log2_z = log2_magnitude(at.point.z);
  const Single excess = log_power(job, log2_z) - lead_of(job, at.n);
  const Single least_excess = job.least_excess;

  // Each step beyond FAR only multiplies log |z| by the power.
  Single beyond = 0;
  NO_UNROLL for (int i = 0; i < MOST_BEYOND && job.radius > FAR; ++i) {
    const Single reached = excess + beyond + lead_of(job, at.n + convert<double>(beyond));
    beyond = beyond + select(reached <= least_excess, Single(1), Single(0));
  }
  const Double count = at.n + convert<double>(beyond);

  const auto escaped = at.n > 0.0 && count <= double(job.maxiter);
  store(out.count() + index, double_to_count(select(escaped, count, Double(0))));
  store(out.excess() + index, select(escaped, excess + beyond, proof_of(n)));
#if DISTANCE
  const Complex<Single> offset = select(escaped, offset_from_set(job, at.point, log2_z), {0, 0});
  store(out.offset_x() + index, offset.x);
  store(out.offset_y() + index, offset.y);
#endif
#if TEXTURED
  // The last step counts for less the further it overshoots, which makes the texture continuous.
  const Single lead = lead_of(job, at.n), last_step = 1.0f + lead - lead_of(job, at.n - 1.0);
  const Single past = excess + lead - min(least_excess, log_power(job, log2(float(FAR))));
  const Single overshoot = clamp(past / last_step, 0, 1);
  const Complex<Double> z = at.point.z, direction = z * pow2(-exponent_of(largest_entry(z)));
  const Texture<Double> before = at.point.texture, after = visit(before, z, direction);
  const auto texture = combine<Single>(after, before, [&](Double a, Double b) INLINED {
    return select(escaped, mix(convert<float>(a), convert<float>(b), overshoot), Single(0));
  });
#if STRIPES
  store(out.stripe() + index, texture.stripe);
#endif
#if TRAP
  store(out.trap() + index, texture.trap);
#endif
#endif
}
