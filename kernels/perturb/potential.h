// Far from the set, log |z| is a harmonic function of c. One series then gives the outputs of a
// whole square, whose samples take no steps. docs/internals/mathematics.md gives the bound.
#pragma once
#include "iterate/finish.h"
#include "perturb/jet.h"

// The bound needs a connected set, and a texture has no series.
#define HAS_POTENTIALS (RESAMPLED && ANALYTIC && CRITICAL && !JULIA && !HYBRID && !TEXTURED)

#if HAS_POTENTIALS
// In a square's radii: the least distance estimate of its middle. Half of that is clear of the set.
constexpr real LEAST_CLEARANCE = 2.5;

// From this |z| on, a step changes the smooth count by less than 2^-15.
constexpr real POTENTIAL_RADIUS = 256;

constexpr int MOST_POTENTIAL_STEPS = 64;

// Over a square, log z is the middle's log |z| times 1 + series(x), but for an imaginary constant.
struct Potential {
  Jet<real> series;
  real excess;  // Of the middle.
  i64 n;        // The iteration number of that z, or 0 if the square is not far.

  // In place of `finish`, for the samples with these numbers.
  INLINE void finish(const Job& job, Index number, SampleBlock out, int index) const {
    const JetValue at = evaluate(series, place_in_square(job, number));
    const Single ratio = at.z.x + 1.0f, unshifted = log_power(job, ratio) + excess;
    const Single shift = floor(job.least_excess - unshifted) + 1.0f;
    const Count count = Count(n) + convert<i64>(convert<i32>(shift));
    Complex<Single> from_set{0, 0};
#if DISTANCE
    const Complex<Real> gradient =
        pull_back(stretch_of(job), Complex<Real>{at.slope.x, -at.slope.y});
    from_set = gradient * (ratio * job.square_radius / norm(gradient));
#endif
    store_escape(!is_above(count, job.maxiter), count, unshifted + shift, from_set, 0, out, index);
  }
};

// log(1 + u), term by term from (1 + u) log' = u'.
INLINE Jet<Real> log_of_one_plus(const Jet<Real>& u) {
  Jet<Real> log = u;
  UNROLL for (int k = 1; k < TERMS; ++k) {
    UNROLL for (int j = 0; j < k; ++j) log.terms[k] =
        multiply_add(log.terms[j] * Real(-real(j + 1) / (k + 1)), u.terms[k - 1 - j], log.terms[k]);
  }
  return log;
}

// The middles of some squares, one in each lane, where floats resolve them by themselves.
struct DirectMiddles {
  Complex<Real> z;
  Jet<Real> jet;
  Real taken;

  // A jet's terms stay exact where it no longer converges. Gives the lanes that got far enough.
  INLINE Mask escape(const Job& job, Complex<Real> first_of_c, Mask live) {
    const real least = 0x1p-34 * job.strictness;
    const auto is_out = [&]() INLINED { return norm(z) > POTENTIAL_RADIUS * POTENTIAL_RADIUS; };
    NO_UNROLL for (int i = 0; i < MOST_POTENTIAL_STEPS; ++i) {
      // A square that has grown this wide holds some of the set, or nearly.
      const Real slope = norm(jet.slope());
      live = live && !is_out() && slope > least && slope < fma(norm(z), Real(16), Real(16));
      if (!any(live)) break;
      Mask unused = live;
      Jet<Real> next = jet_step(rule_at(0), z, jet, 1, unused);
      next.set_slope(next.slope() + Complex<Real>::diagonal(job.square_radius * job.unit));
      jet = Jet<Real>::of([&](int k) INLINED { return select(live, next.terms[k], jet.terms[k]); });
      z = select(live, tail_step(job, rule_at(0), z, first_of_c), z);
      taken = taken + select(live, Real(1), Real(0));
    }
    return is_out();
  }

  // Calls note(lane, potential) for the far squares. Its `n` is the steps that were taken here.
  template <class Note>
  INLINE void find_potentials(const Job& job, Complex<Real> offset, Mask live, real squared_ratio,
                              Note note) {
    if (job.radius < POTENTIAL_RADIUS / 2) return;  // The smooth count then has steps of its own.
    live = live && escape(job, first_part(job, job.c, true, offset), live);
    if (!any(live)) return;
    const Real log2_z = log2(norm(z)) * real(0.5), excess = log_power(job, log2_z);
    const Complex<Real> inverse = Complex<Real>{z.x, -z.y} * (real(1) / norm(z));
    const Jet<Real> series = log_of_one_plus(inverse * jet) * (real(1.44269504) / log2_z);
    const Mask is_clear = norm(series.slope()) < 1 / (LEAST_CLEARANCE * LEAST_CLEARANCE);
    FOR_EACH_LANE(lane, lane_bits(live && is_clear && converges(series, squared_ratio)))
    note(lane,
         Potential{jet_of_lane(series, lane), lane_of(excess, lane), i64(lane_of(taken, lane))});
  }
};
#endif
