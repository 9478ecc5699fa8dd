// The hot loop of perturbation: steps in plain floating point, while z is large enough for it.
#pragma once
#include "packet.h"

// z has at least this exponent when a run begins. The tables end a run wherever one step could
// shrink z by much, so it is still a normal number when the run ends.
constexpr real TINY = SINGLE ? -56 : -400;

// A stride ends after this many steps, so that neither a launch nor a derivative runs away.
constexpr int STRIDE = SINGLE ? 64 : 256;

INLINE bool can_stride(const Job& job, const Packet& packet) {
  return job.steps[packet.m].run && !any(packet.live && packet.delta.z.e < TINY);
}

// The state in plain numbers. Only d keeps an exponent, which stays fixed during a stride.
INLINE Point<Real> plain(const Delta& delta) {
  Point<Real> point;
  point.z = unscaled(delta.z);
#if DISTANCE
  point.d = delta.d.m;
#endif
#if STRIPES
  point.stripe = delta.stripe;
#endif
  return point;
}

INLINE void take_back(Delta& delta, const Point<Real>& point) {
  delta.z = normalized(Scaled<Complex<Real>>{point.z, 0});
#if DISTANCE
  delta.d = normalized(Scaled<Linear<Real>>{point.d, delta.d.e});
#endif
#if STRIPES
  delta.stripe = point.stripe;
#endif
}

// What `finish` needs to go on from w.
INLINE Point<Real> handed_over(const Delta& delta, Point<Real> point, Complex<Real> w) {
  point.z = w;
#if DISTANCE
  point.d = unscaled(Scaled<Linear<Real>>{point.d, delta.d.e});
#endif
  return point;
}

INLINE Real unit_of_c(const Job& job, const Delta& delta) {
#if DISTANCE
  return pow2(min(job.exponent - delta.d.e, Real(-TINY)));
#else
  return 0;
#endif
}

INLINE Complex<Real> reference_at(const Step& step) { return {step.x, step.y}; }

// Takes up to `from->run` steps, and stops early before one that would lose digits.
INLINE int run(const Step* from, Point<Real>& point, Magnitude<Real>& gain, Complex<Real> c,
               Real unit) {
  Real product = 1;
  real factor = 1;
  int taken = 0;
  for (const int steps = from->run; taken < steps; ++taken) {
    const Complex<Real> Z = reference_at(from[taken]), w = Z + point.z;
    const Real squared = norm(w);
    if (any(squared < from[taken].guard)) break;
    product = product * squared;
    factor *= real(GAIN);
    follow(point, w, unit);
    point.z = multiply_add(secant(Z, w), fold_difference(Z, point.z), c);
  }
  gain = gain.times(product * factor, 0);
  return taken;
}

// Runs until something needs the full range or a decision. Returns the steps taken.
template <class Sink>
INLINE int stride(const Job& job, Packet& packet, Sink& sink) {
  Point<Real> point = plain(packet.delta);
  Complex<Real> c = unscaled(packet.delta.c);
  const Real unit = unit_of_c(job, packet.delta);
  const Step* const start = job.steps + packet.m;
  const Step* at = start;
  for (bool more = true; more;) {
    const Point<Real> before = point;
    const Step* const from = at;
    at += run(from, point, packet.delta.gain, c, unit);
    more = at - from == from->run && at->run && at - start < STRIDE;

    const Mask escaped = packet.live && !(norm(reference_at(*at) + point.z) <= job.handover);
    if (any(escaped)) {
      const auto last_inside = handed_over(packet.delta, before, reference_at(*from) + before.z);
      sink.escaped(escaped, last_inside, packet.steps + (from - start));
      drop(packet, escaped);
      point.z = select(escaped, Complex<Real>{0, 0}, point.z);
      c = select(escaped, Complex<Real>{0, 0}, c);
      more = more && any(packet.live) && !sink.wants_regrouping();
    }

    const Real size = largest_entry(point.z);
    if (any(packet.live && size < pow2(TINY)) || all(size < pow2(real(at->reach)))) break;
  }
  take_back(packet.delta, point);
  packet.m += int(at - start);
  packet.steps += at - start;
  return int(at - start);
}
