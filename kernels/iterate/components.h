// Proves whole squares of samples interior, from the cycle of their middle. Near the edge of a
// component, each sample would take thousands of steps to show its own.
// docs/internals/mathematics.md derives the bound.
#pragma once
#include "iterate/cycles.h"

// A middle is given up after this share of maxiter, or after so many steps.
constexpr int MIDDLE_SHARE = 4, MOST_MIDDLE_STEPS = 1 << 13;

// Whether all c within `radius` lie in the component of the cycle through z, by Koebe's theorem.
INLINE Mask is_deep_in_component(Complex<WideReal> z, Complex<WideReal> c, int period,
                                 real radius) {
  // The derivatives of a period's map by z and by c, and those of the first by both.
  Complex<Real> by_z{1, 0}, by_c{0, 0}, by_zz{0, 0}, by_zc{0, 0};
  NO_UNROLL for (int i = 0; i < period; ++i) {
    const Complex<Real> at = rounded(z), slope = derivative(rule_at(0), at);
    Complex<Real> bend = by_z * Real(POWER * (POWER - 1));
    if constexpr (POWER > 2) bend = bend * raise<POWER - 2>(at);
    by_zz = multiply_add(bend, by_z, slope * by_zz);
    by_zc = multiply_add(bend, by_c, slope * by_zc);
    by_c = multiply_add(slope, by_c, {radius, 0});
    by_z = slope * by_z;
    z = step(rule_at(0), z, c);
  }
  const Complex<Real> shift = newton_step(by_z, by_c);
  const Real change = sqrt(norm(multiply_add(by_zz, shift, by_zc)));
  // The factor would be 2. The rest, and the least room, are for the errors of the cycle's point.
  const Real multiplier = sqrt(norm(by_z)), room = real(1) - multiplier;
  return room > real(0x1p-9) && multiplier * room > change * real(2.5);
}

// Runs over the SQUARES of each patch.
INLINE void prove_squares(const Job& job, int first, int number) {
  constexpr int BURST = 16;
  const Patch& patch = job.patches[number];
  const Complex<Real> offset = middle_of(job, patch, (lane_numbers() + first) * SQUARE_AREA);
  const real radius = job.square_radius * job.unit;
  const Complex<WideReal> c = wide_constant(job, first_part(job, job.c, true, offset));
  const int last = job.maxiter < MIDDLE_SHARE * MOST_MIDDLE_STEPS ? job.maxiter / MIDDLE_SHARE
                                                                  : MOST_MIDDLE_STEPS;
  Complex<WideReal> z = c;
  Mask proved(false), live = !known_interior(job, rounded(c));
  NO_UNROLL for (int n = 0, due = FIRST_PERTURBED_SEARCH; due <= last && any(live); n += BURST) {
    NO_UNROLL for (int i = 0; i < BURST; ++i) z = step(rule_at(0), z, c);
    live = live && norm(rounded(z)) <= job.handover;
    if (n < due || !any(live)) continue;
    const auto measure = [&](Mask lanes, const Complex<WideReal>& on_cycle, int period) INLINED {
      if (any(lanes))
        proved = proved || (lanes && is_deep_in_component(on_cycle, c, period, radius));
    };
    // A search stands for many samples, so it may try periods that are four times as long.
    live = live && !attracted_lanes(z, 4 * n, c, live, measure);
    due *= 4;
  }
  scatter(patch.proofs + first, 1, select(proved, Index(1), Index(0)));
}
