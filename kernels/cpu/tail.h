// Once z is large, float64 resolves the sample by itself, and direct steps cost a third of plain
// ones. That holds unless the orbit contracts again, by passing near 0. Such a sample is left to be
// done again by perturbation alone.
#pragma once
#include "cpu/band.h"

// How far from its neighbour a sample is, at least: this share of z. And how far it has to stay,
// for rounding to move it by under 1e-4 of that.
constexpr double NEIGHBOUR_SHARE = 0x1p-13, LEAST_SPACING = 0x1p-35;

// After so many steps, skips are likely to have been quicker.
constexpr int LONGEST_TAIL = 1 << 13;
constexpr int TAIL_BURST = 8;

// In place of an iteration number.
constexpr i64 UNSETTLED = -3;

struct Tail {
  Point<Real> point;
  Complex<Real> c;
  Real room;   // The squared spacing over LEAST_SPACING. 0 once it has been below 1.
  Real taken;  // Steps.
};

// Some steps without a test. Lanes that escape on the way do not move. Returns the others.
INLINE Mask burst(const Job& job, Tail& tail, Mask live, int phase, int steps) {
  const Real unit = pow2(job.exponent);
  Point<Real> point = tail.point;
  Real room = tail.room, least = room;
  NO_UNROLL for (int i = 0; i < steps; i += HYBRID ? 1 : 2, phase = next_phase(phase)) {
    const Rule rule = rule_at(phase);
    const Real first = norm(point.z);
    point = next_point(rule, point, tail.c, unit);
    if (HYBRID) {
      room = room * squared_slope(rule, first);
    } else {
      room = times_degree(rule, room * real(POWER * POWER * POWER * POWER), first * norm(point.z));
      point = next_point(rule, point, tail.c, unit);
    }
    least = min(room, least);
  }
  extend_trail(point, steps);
  // A step that is not looked at may have been lower by the largest slope.
  const Mask is_resolved = least >= real(4 * POWER * POWER);
  const Mask moves = live && is_resolved && norm(point.z) <= job.handover;
  tail.point = select(moves, point, tail.point);
  tail.room =
      select(moves, min(room, Real(0x1p300)), select(is_resolved || !live, tail.room, Real(0)));
  tail.taken = tail.taken + select(moves, Real(steps), Real(0));
  return moves;
}

// Each vector of samples runs until most of its lanes are idle. The rest are packed into new ones.
struct Tails {
  real room[BAND];  // By sample; 0 unless it has been handed over.
  Tail waiting[BAND / WIDTH];
  u16 samples[BAND];
  int size;
  i64 work;  // In steps of a vector.

  INLINE Mask run_vector(const Job& job, Tail& tail, Mask live, int left) {
    do {
      live = burst(job, tail, live, 0, whole_cycles(TAIL_BURST));
      work += whole_cycles(TAIL_BURST);
      live = live && tail.taken < min(real(LONGEST_TAIL), real(job.maxiter));
    } while (__builtin_popcountll(lane_bits(live)) > left);
    return live;
  }

  INLINE void wait(const Tail& tail, int lane, int sample) {
    copy_lane(waiting, size, &tail, lane);
    samples[size++] = sample;
  }

  INLINE static Mask has_failed(const Tail& tail) {
    return tail.room == real(0) || tail.taken >= real(LONGEST_TAIL);
  }

  INLINE void run_in_place(const Job& job, Band& band, int first) {
    const Mask wanted = load(room + first) > real(0);
    if (!any(wanted)) return;
    Point<Real>& point = band.last_inside[first / WIDTH];
    const auto c =
        convert_entries<real>(constant_of(job, band.offsets(job, lane_numbers() + first)));
    Tail tail{point, c, load(room + first), 0};
    const Mask live = run_vector(job, tail, wanted, WIDTH / 4);
    point = tail.point;
    const Double n = load(band.n + first) + convert<double>(select(live, Real(0), tail.taken));
    store(band.n + first, select(wanted && has_failed(tail), Double(UNSETTLED), n));
    FOR_EACH_LANE(lane, lane_bits(live)) wait(tail, lane, first + lane);
  }

  INLINE void run_waiting(const Job& job, Band& band) {
    const int count = size;
    size = 0;
    for (int first = 0; first < count; first += WIDTH) {
      Tail tail = waiting[first / WIDTH];
      const Mask wanted = convert<real>(lane_numbers()) < real(count - first);
      const u64 live = lane_bits(run_vector(job, tail, wanted, count > WIDTH ? WIDTH / 2 : 0));
      const u64 failed = lane_bits(has_failed(tail));
      FOR_EACH_LANE(lane, lane_bits(wanted)) {
        const int sample = samples[first + lane];
        if (live >> lane & 1) {
          wait(tail, lane, sample);
        } else {
          copy_lane(band.last_inside, sample, &tail.point, lane);
          band.n[sample] = failed >> lane & 1 ? UNSETTLED : band.n[sample] + tail.taken[lane];
        }
      }
    }
  }

  __attribute__((noinline)) void run(const Job& job, Band& band) {
    size = 0;
    for (int first = 0; first < BAND; first += WIDTH) run_in_place(job, band, first);
    while (size) run_waiting(job, band);
  }
};
