// What an iteration kernel is asked to do.
#pragma once
#include "orbit.h"
#include "samples.h"

struct Patch {
  double x;  // Sample (0, 0), from the anchor, in units of 2^exponent.
  double y;
  u8* samples;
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
  i64* tally;  // May be null. Perturbation on the CPU adds its work, in plain steps of one lane.
  i64 maxiter;
  double anchor_x;  // The reference's place in the plane, rounded.
  double anchor_y;
  double fixed_x;  // The Julia constant, or else the start value.
  double fixed_y;
  double right_x;  // From a sample to the next in its row, in units of 2^exponent.
  double right_y;
  double down_x;
  double down_y;
  double stretch[4];  // The images of 1 and i, from the unsheared picture to the plane.
  double anisotropy;  // Of `right` and `down`: the longest step between samples, over the shortest.
  double radius;      // The escape radius.
  float least_excess;  // count - smooth for a sample that lands on the escape circle.
  float inverse_log_power;
  real handover;  // The squared radius past which `finish` takes over.
  real exponent;
  real c_x;  // The reference's constant, as the sum of two numbers.
  real c_y;
  real c_low_x;
  real c_low_y;
  real dip;          // In bits, how far an escaping orbit's derivative may fall below its peak.
  real tail_size;    // The |z|^2 from which direct steps are quicker: see cpu/tail.h.
  float large_c;     // The exponent above which a thread's c rules out its skips.
  i32 deferred;      // Whether an orbit past `handover` stays there, so that tests may be left out.
  i32 seeks_cycles;  // See cpu/cycles.h.
  i32 patch_count;
  i32 first;  // Where in the tables the samples' orbits begin. The critical orbit of phase 0 begins
              // at 0.
};

// A sample's place relative to the anchor, in units of 2^exponent.
INLINE Complex<Double> offset_in(const Job& job, const Patch& patch, Index column, Index row) {
  const Double i = convert<double>(column), j = convert<double>(row);
  return {fma(i, Double(job.right_x), fma(j, Double(job.down_x), Double(patch.x))),
          fma(i, Double(job.right_y), fma(j, Double(job.down_y), Double(patch.y)))};
}

INLINE Complex<Double> place_of(const Job& job, Complex<Double> offset) {
  const Double unit = pow2(double(job.exponent));
  return {fma(offset.x, unit, Double(job.anchor_x)), fma(offset.y, unit, Double(job.anchor_y))};
}

INLINE Complex<Double> constant_of(const Job& job, Complex<Double> offset) {
  return JULIA ? Complex<Double>{job.fixed_x, job.fixed_y} : place_of(job, offset);
}
