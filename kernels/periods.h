// Iteration in a minibrot's own plane. From index 0, one step and one skip lead to a return of the
// reference, where samples are rebased to index 0 again. Scaled to the minibrot's size, that is
// u -> a u^POWER + C in plain floats, at any depth. docs/mathematics.md gives the conditions.
#pragma once
#include "components.h"
#include "plain_steps.h"

// In bits above the minibrot's size: samples beyond this, or with their C there, soon leave it.
constexpr float PLANE_RADIUS = POWER == 2 ? 3 : 2;

// The least exponent of u^POWER. The gain of PERIODS_A_PRODUCT periods is then a normal number.
constexpr float LEAST_POWER = SINGLE ? -48 : -100;
constexpr int PERIODS_A_PRODUCT = SINGLE ? 1 : 4;

// A period's map for each lane, with t = u^POWER + c in units of 2^(POWER e).
struct PeriodMap {
  const Skip* skip;
  real e;         // u = z / 2^e
  real a_factor;  // From the skip's mantissas for z to those for t and u.
  real t_factor;  // From t to the skip's own unit.
  Linear<Real> a;
#if DISTANCE
  Scaled<Linear<Real>> unit_of_c;
#endif
  Complex<Real> C, c;
  Real least;  // The range of |u|^2 in which the map may be used.
  real most;
  bool is_linear;

  // They stay at u = 0, which is then in range.
  INLINE void drop(Mask lanes) {
    C = select(lanes, {0, 0}, C);
    c = select(lanes, {0, 0}, c);
    least = select(lanes, Real(0), least);
  }
};

// log2 of the size of the minibrot whose period the skip spans.
INLINE real plane_exponent(const Skip& skip) {
  return floor(real(skip.a_exponent) * (real(-1) / (POWER - 1)));
}

// Rebasing loses what u^POWER falls short of the return. At power 2, the sample's place loses only
// half those bits. Nothing is lost at the orbit's end, or if c by itself moves the return as far.
INLINE Real least_squared(const Exact& end, Complex<real> Z, Complex<Real> by_c, real a_factor) {
  constexpr real ALLOWED = POWER == 2 ? MAY_REBASE * MAY_REBASE : MAY_REBASE;
  const real lowest = pow2(real(int(LEAST_POWER * 2 / POWER)));
  if (end.span == LAST) return lowest;
  const real power = norm(Z) / (ALLOWED * a_factor * a_factor);
  const real needed = POWER == 2 ? sqrt(power) : exp2(log2(power + lowest) * (real(1) / POWER));
  return select(norm(by_c) * MAY_REBASE > norm(Z), Real(lowest), Real(max(needed, lowest)));
}

INLINE PeriodMap period_map(const Job& job, const Packet& packet, int index, Reach size) {
  const Skip& skip = job.skips[index];
  const Reach reach = job.reach[index];
  const real e = plane_exponent(skip);
  PeriodMap map{&skip, e, pow2(skip.a_exponent + (POWER - 1) * e)};

  // The largest exponent that t may have, as `holds` sees it.
  const real c_slack = reach.c - size.c;
  const real allowed = reach.z + min(c_slack - JOINT_SLACK, real(0)) - POWER * e;
  const real top = min(allowed - 1, real(POWER * PLANE_RADIUS));
  map.most = pow2(floor(top * (real(2) / POWER)));
  map.is_linear = is_linear_enough({float(reach.z - POWER * e - top - 1), float(c_slack)});
  map.t_factor = pow2(min(POWER * e - reach.z, real(-LEAST_POWER)));

  const SkipMap at_zero = map_for(skip, reach, packet.delta.c);
  map.a = at_zero.A.m * Real(map.a_factor);
#if DISTANCE
  map.unit_of_c = scaled(at_zero.A) + scaled(at_zero.B);
  map.unit_of_c.e = map.unit_of_c.e + job.exponent;
#endif
  map.c = JULIA ? Complex<Real>{0, 0} : at_exponent(packet.delta.c, POWER * e);
  const Complex<Real> by_c =
      JULIA ? Complex<Real>{0, 0} : at_exponent(at_zero.B * packet.delta.c, e);
  const Exact& end = job.exact[skip.to];
  const Complex<real> Z = at_exponent(scaled_from(end), e);
  map.C = spread<Real>(Z) + by_c;
  map.least = least_squared(end, Z, by_c, map.a_factor);
  map.drop(!packet.live);
  return map;
}

// Whether a packet at index 0, which could take this skip next, is in that minibrot's plane.
INLINE bool is_in_plane(const Job& job, const Skip& skip, float z_size, Reach size) {
  const real top = plane_exponent(skip) + PLANE_RADIUS;
  const Exact& end = job.exact[skip.to];
  // Below 1, so that no sample escapes at a return.
  const bool is_near = max(end.x_exponent, end.y_exponent) <= min(top, real(-1));
  const bool c_is_small = size.c + max(skip.b_exponent, skip.a_exponent) <= top;
  return job.deferred && z_size < top && is_near && c_is_small;
}

// The lanes whose map has an attracting cycle of one or two periods, which lies within |a u| < 2.
// The map differs from a quadratic one by its tolerance, and by the series' second term there.
INLINE Mask is_known_interior(const PeriodMap& map) {
#if ANALYTIC
  if (HAS_KNOWN_COMPONENTS && map.most >= 16) {
    const real error = pow2(real(TOLERANCE + 4)) + map.t_factor * 4;
    return is_in_known_component(map.a * (map.a * map.c + map.C), error);
  }
#endif
  return Mask(false);
}

// One period from u, whose squared size is given. `delta` has the other outputs.
template <bool is_linear>
INLINE Complex<Real> take_period(const PeriodMap& map, Complex<Real> u, Real squared,
                                 Delta& delta) {
  const Complex<Real> t = step(u, map.c);
  Linear<Real> a = map.a, slope = map.a;
#if ANALYTIC
  if (!is_linear) {
    const SeriesTail tail = series_tail(*map.skip, t * Real(map.t_factor));
    a = a + tail.value * Real(map.a_factor);
    slope = slope + tail.derived * Real(map.a_factor);
  }
#endif
  Real factor = squared_stretch(slope) * real(POWER * POWER);
  UNROLL for (int k = 1; k < POWER; ++k) factor = factor * squared;
  delta.gain.m = delta.gain.m * factor;
#if DISTANCE
  const Scaled<Linear<Real>> carried{slope * (derivative(u) * delta.d.m), delta.d.e};
  delta.d = JULIA ? normalized(carried) : carried + map.unit_of_c;
#endif
#if STRIPES
  delta.stripe =
      fma(next_stripe(delta.stripe, u), Real(map.skip->stripe_keep), Real(map.skip->stripe_add));
#endif
  return multiply_add(a, t, map.C);
}

// Bounds a launch's time.
constexpr int MOST_PERIODS = WIDTH == 1 ? 32 : 64;

// Until a lane leaves the map's range. Returns the periods taken.
template <bool is_linear>
INLINE int run_periods(const PeriodMap& map, Complex<Real>& u, Delta& delta, int most) {
  int taken = 0;
  NO_UNROLL for (; taken < most; ++taken) {
    const Real squared = norm(u);
    if (any(squared < map.least || squared > map.most)) break;
    u = take_period<is_linear>(map, u, squared, delta);
    if (taken % PERIODS_A_PRODUCT == PERIODS_A_PRODUCT - 1) delta.gain = delta.gain.times(1, 0);
  }
  delta.gain = delta.gain.times(1, 0);
  return taken;
}

// Lanes that leave the plane are parked, so that the others can go on. Returns the periods taken.
template <class Sink>
INLINE int take_periods(Packet& packet, PeriodMap map, Sink& sink) {
  Delta& delta = packet.delta;
  Complex<Real> u = at_exponent(delta.z, map.e);
  for (int taken = 0;;) {
    const int room = MOST_PERIODS - taken;
    const int more = map.is_linear ? run_periods<true>(map, u, delta, room)
                                   : run_periods<false>(map, u, delta, room);
    if (!more) return taken;
    taken += more;
    packet.steps += more * (map.skip->steps + 1);
    delta.z = normalized(Block<Complex<Real>>{u, map.e});
    const Mask leaving = norm(u) < map.least || norm(u) > map.most;
    if (WIDTH == 1 || taken == MOST_PERIODS || !any(packet.live && !leaving)) return taken;
    sink.park(leaving, delta, packet.steps);
    drop(packet, leaving);
    if (sink.wants_regrouping()) return taken;
    u = select(leaving, {0, 0}, u);
    map.drop(leaving);
  }
}
