// The tables that describe a reference orbit. docs/mathematics.md explains the symbols.
#pragma once
#include "formula.h"
#include "scaled.h"

// The shortest skip. Skips of SKIP << level steps start at multiples of their length, counted
// from index 1: index 0 is the critical point, where no step is linear.
constexpr int SKIP = 4;

// Steps between tests for escape and for underflow.
constexpr int RUN = SINGLE ? 4 : 8;

// Z at full range, each part with its own exponent: the Burning Ship folds them separately.
struct Exact {
  real x;
  real y;
  real gap;  // |Z|^2 - handover
  float x_exponent;
  float y_exponent;
  float gap_exponent;
  i32 last;
};

// Z for steps in plain floating point.
struct Step {
  real x;
  real y;
  real guard;   // A sample with |Z + z|^2 below this has to be looked at.
  float reach;  // Reach::z of the shortest skip from here.
  i32 run;      // Plain steps that may follow without a test; 0 where Z needs its exponent.
};

// A skip holds while the exponents of z and c are at most these.
struct Reach {
  float z;
  float c;
};

// z -> A z + B c.
struct Skip {
  real a[LINEAR_ENTRIES];
  real b[LINEAR_ENTRIES];
  float a_exponent;
  float b_exponent;
  float gain;
  float gain_exponent;
  float stripe_keep;
  float stripe_add;
};

// Skips form a binary tree, stored in order.
INLINE int skip_index(int shortest, int level) { return 2 * shortest + (1 << level) - 1; }

template <class V>
INLINE Scaled<Linear<V>> linear_from(const real* entries, float exponent) {
#if FORMULA == MANDELBROT
  return {{V(entries[0]), V(entries[1])}, V(exponent)};
#else
  return {{{V(entries[0]), V(entries[1])}, {V(entries[2]), V(entries[3])}}, V(exponent)};
#endif
}

INLINE Scaled<Complex<real>> scaled_from(const Exact& Z) {
  const real e = max(Z.x_exponent, Z.y_exponent);
  return {{Z.x * pow2(real(Z.x_exponent) - e), Z.y * pow2(real(Z.y_exponent) - e)}, e};
}

// A step multiplies `gain` by GAIN |z|^2, which is |derivative|^(2 / (POWER - 1)).
constexpr double GAIN = POWER == 2   ? 4
                        : POWER == 3 ? 3
                        : POWER == 4 ? 2.5198420997897464
                        : POWER == 5 ? 2.23606797749979
                        : POWER == 6 ? 2.0476725110792193
                        : POWER == 7 ? 1.912931182772389
                                     : 1.8114473285278132;

// The exponent of `gain` below which an orbit of n steps is surely caught by a cycle. That of an
// escaping critical orbit falls slowest near a parabolic point, and there no faster than 1 / n^2.
INLINE real caught_below(i64 n, real dip) {
  return (-12 - 2 * exponent_of(real(n)) - dip) * real(2.0 / (POWER - 1)) - 1;
}
