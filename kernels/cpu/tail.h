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
// But not for a sample with this much room, which has long since parted from its neighbours. Under
// a fold, whole areas are that chaotic.
constexpr double CHAOTIC_ROOM = 0x1p120;
constexpr int TAIL_BURST = 8, OLD_BURST = 48, OLD_TAIL = 256;

// In place of an iteration number.
constexpr i64 UNSETTLED = -3;

struct Tail {
  Point<Real> point;
  Complex<Real> c;
  Real room;   // The squared spacing over LEAST_SPACING. 0 once it has been below 1.
  Real taken;  // Steps.

  INLINE Mask is_too_long() const {
    return taken >= real(LONGEST_TAIL) && (Mask(ANALYTIC) || room < real(CHAOTIC_ROOM));
  }
  INLINE Mask has_failed() const { return room == real(0) || is_too_long(); }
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
  const Work* shared;

  INLINE Mask run_vector(const Job& job, Tail& tail, Mask live, int left) {
    // `finish` repeats a last burst, so only an old tail takes long ones. That is also worth
    // packing again as soon as a few lanes are idle.
    for (int taken = 0;;) {
      const bool is_old = !ANALYTIC && taken >= OLD_TAIL;
      const int steps = whole_cycles(is_old ? OLD_BURST : TAIL_BURST);
      live = burst(job, tail, live, 0, steps);
      work += steps, taken += is_old ? 0 : steps;
      live = live && tail.taken < real(job.maxiter) && !tail.is_too_long();
      const int busy = __builtin_popcountll(lane_bits(live));
      if (busy <= (is_old && left ? WIDTH * 7 / 8 : left) || cancelled(shared)) break;
    }
    return live;
  }

  INLINE void wait(const Tail& tail, int lane, int sample) {
    copy_lane(waiting, size, &tail, lane);
    samples[size++] = sample;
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
    store(band.n + first, select(wanted && tail.has_failed(), Double(UNSETTLED), n));
    FOR_EACH_LANE(lane, lane_bits(live)) wait(tail, lane, first + lane);
  }

  INLINE void run_waiting(const Job& job, Band& band) {
    const int count = size;
    size = 0;
    for (int first = 0; first < count; first += WIDTH) {
      Tail tail = waiting[first / WIDTH];
      const Mask wanted = convert<real>(lane_numbers()) < real(count - first);
      const u64 live = lane_bits(run_vector(job, tail, wanted, count > WIDTH ? WIDTH / 2 : 0));
      const u64 failed = lane_bits(tail.has_failed());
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

  __attribute__((noinline)) void run(const Job& job, const Work* shared, Band& band) {
    this->shared = shared;
    size = 0;
    for (int first = 0; first < BAND; first += WIDTH) run_in_place(job, band, first);
    while (size && !cancelled(shared)) run_waiting(job, band);
  }
};
