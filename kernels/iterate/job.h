// What an iteration kernel is asked to do.
#pragma once
#include "perturb/tables.h"
#include "iterate/samples.h"

// A point as the sum of two, where float32 cannot hold it by itself. In float64 `low` is unused.
struct Split {
  real x;
  real y;
  real low_x;
  real low_y;
};

// Whatever is added to a Split point goes between these two, and so is rounded as little as can be.
INLINE Complex<Real> first_part(Split point) {
  return SINGLE ? Complex<Real>{point.low_x, point.low_y} : Complex<Real>{point.x, point.y};
}

INLINE Complex<Real> plus_rest(Split point, Complex<Real> sum) {
  return SINGLE ? sum + Complex<Real>{point.x, point.y} : sum;
}

struct Patch {
  Split corner;  // Sample (0, 0), from the anchor, in units of 2^exponent.
  u8* samples;
  u8* proofs;  // May be null. For each square, whether components.h has proved it interior.
  i32 width;
  i32 height;
};

struct Job {
  const Patch* patches;
  const Step* steps;  // The reference orbit's tables; unused by direct iteration.
  const u8* runs;
  const Exact* exact;
  const Reach* reach;
  const Skip* skips;
  const i32* zeros;    // For each phase of a hybrid, where its critical orbit begins.
  const float* leads;  // For each phase: see `lead_of` in finish.h.
  // May be null. Perturbation on the CPU adds its work, in plain steps of one lane, and to the next
  // number the samples that lie in a known component.
  i64* tally;
  i64 maxiter;
  Split start;  // The anchor's z[0] and c, one of which is its place in the plane.
  Split c;
  real right_x;  // From a sample to the next in its row, in units of 2^exponent.
  real right_y;
  real down_x;
  real down_y;
  real stretch[4];     // The images of 1 and i, from the unsheared picture to the plane.
  real strictness;     // Divides the errors that expansions and tails are allowed: see `pack_job`.
  real square_radius;  // From the middle of a square of samples to its furthest corner.
  real radius;         // The escape radius.
  float least_excess;  // count - smooth for a sample that lands on the escape circle.
  float inverse_log_power;
  real handover;  // The squared radius past which `finish` takes over.
  real exponent;
  real unit;         // 2^exponent, or 0 where that is no normal number.
  real dip;          // In bits, how far an escaping orbit's derivative may fall below its peak.
  real tail_size;    // The |z|^2 below which long skips may be left: see tail.h.
  float large_c;     // The exponent above which a thread's c rules out its skips.
  i32 deferred;      // Whether an orbit past `handover` stays there, so that tests may be left out.
  i32 seeks_cycles;  // See cycles.h.
  i32 is_wide;       // See `is_wide_view` in tail.h.
  i32 patch_count;
  i32 first;  // Where in the tables the samples' orbits begin. The critical orbit of phase 0 begins
              // at 0.
};

// A place in a patch relative to the anchor, in units of 2^exponent.
INLINE Complex<Real> offset_in(const Job& job, const Patch& patch, Real column, Real row) {
  const Complex<Real> from = first_part(patch.corner);
  return plus_rest(patch.corner,
                   {fma(column, Real(job.right_x), fma(row, Real(job.down_x), from.x)),
                    fma(column, Real(job.right_y), fma(row, Real(job.down_y), from.y))});
}

// Of the samples with these numbers.
INLINE Complex<Real> offset_in(const Job& job, const Patch& patch, Index number) {
  return offset_in(job, patch, convert<real>(column_of(number)), convert<real>(row_of(number)));
}

INLINE Mask is_wanted(const Patch& patch, Index number) {
  return convert<real>(column_of(number)) < real(patch.width) &&
         convert<real>(row_of(number)) < real(patch.height);
}

INLINE Mask is_in_proved_square(const Patch& patch, Index number) {
  if (!patch.proofs) return Mask(false);
  return convert<real>(convert<i32>(gather(patch.proofs, number / SQUARE_AREA))) > real(0);
}

// Of the squares whose first samples have these numbers.
INLINE Complex<Real> middle_of(const Job& job, const Patch& patch, Index first) {
  constexpr real HALF = (SQUARE_SIDE - 1) / real(2);
  return offset_in(job, patch, convert<real>(column_of(first)) + HALF,
                   convert<real>(row_of(first)) + HALF);
}

// Where samples lie from the middle of their square, in its radii.
INLINE Complex<Real> place_in_square(const Job& job, Index number) {
  const real inverse = 1 / job.square_radius;
  const auto from_middle = [&](Index place) INLINED {
    return (convert<real>(place & (SQUARE_SIDE - 1)) - (SQUARE_SIDE - 1) / real(2)) * inverse;
  };
  const Matrix<Real> axes{{job.right_x, job.right_y}, {job.down_x, job.down_y}};
  return axes * Complex<Real>{from_middle(number), from_middle(number >> 3)};
}

INLINE Matrix<Real> stretch_of(const Job& job) {
  return {{job.stretch[0], job.stretch[1]}, {job.stretch[2], job.stretch[3]}};
}

// The first part of a point, which the offset moves if it is the anchor's place.
INLINE Complex<Real> first_part(const Job& job, Split point, bool is_place, Complex<Real> offset) {
  const Complex<Real> from = first_part(point);
  const Real unit = job.unit;
  return is_place ? Complex<Real>{fma(offset.x, unit, from.x), fma(offset.y, unit, from.y)} : from;
}

// A tail adds the two parts of c one after the other.
INLINE Complex<Real> tail_step(const Job& job, Rule rule, Complex<Real> z,
                               Complex<Real> first_of_c) {
  return plus_rest(job.c, step(rule, z, first_of_c));
}

INLINE Complex<Real> start_of(const Job& job, Complex<Real> offset) {
  return plus_rest(job.start, first_part(job, job.start, JULIA, offset));
}

INLINE Complex<Real> constant_of(const Job& job, Complex<Real> offset) {
  return plus_rest(job.c, first_part(job, job.c, !JULIA, offset));
}
