// The last few tails of a band may take a hundred times the steps of the rest. So they wait for
// those of a thread's other bands, with which they fill a vector.
//
// Those bands differ from run to run. No count depends on them, since every lane takes the same
// steps: in pairs, which in a wide view never fail.
#pragma once
#include "cpu/band.h"
#include "perturb/tail.h"

#if PAIRS
// A tail is a straggler after so many steps.
constexpr int STRAGGLING_STEPS = 2048;

struct Stragglers {
  static constexpr int BURST = 16;

  // Where a lane came from.
  struct Home {
    const Patch* patch;
    int number;
    i64 n;  // The iteration number at which its tail began.
  };

  // Those of the band under way. Its tails run so often, and each time leave a vector at most.
  Tail arriving[MOST_TAILS];
  Home arrivals[MOST_TAILS * WIDTH];
  int arrived;

  Tail tail;
  Home homes[WIDTH];
  u64 occupied;
  alignas(VECTOR_BYTES) u8 outputs[SAMPLE_BYTES * AREA];  // Its first square is used.

  // Whether these lanes are all such.
  INLINE static bool are(const Job& job, const Tail& tail, Mask lanes) {
    const Mask is_young = lanes && tail.taken < real(STRAGGLING_STEPS);
    return is_wide_view(job) && job.maxiter <= LONGEST_IN_WIDE_VIEW && !job.tally && !any(is_young);
  }

  INLINE void begin() { arrived = occupied = 0; }

  INLINE void add(const Tail& from, int lane, Home home) {
    copy_lane(arriving, arrived, &from, lane);
    arrivals[arrived++] = home;
  }

  // Once the band has written their outputs, as those of samples that have run out.
  INLINE void admit(const Job& job, const Work* work) {
    while (arrived) {
      const int lane = trailing_zeros(~occupied);
      copy_lane(&tail, lane, arriving, --arrived);
      homes[lane] = arrivals[arrived];
      occupied |= 1ull << lane;
      if (__builtin_popcountll(occupied) == WIDTH) run(job, work);
    }
  }

  INLINE void run_all(const Job& job, const Work* work) {
    while (occupied) run(job, work);
  }

  // Until a lane is vacant.
  __attribute__((noinline)) void run(const Job& job, const Work* work) {
    const Mask live = mask_of(occupied);
    Tail at = tail;
    Mask ended(false), escaped(false);
    while (!any(ended) && !cancelled(work)) {
      const TailBurst result = paired_burst(job, at, live, BURST);
      escaped = live && !result.moved;
      ended = escaped || (live && at.taken >= longest_tail(job));
      const Mask due = live && !ended && at.is_search_due();
      if (any(due)) ended = ended || seek_cycles(job, at, due);
    }
    tail = at;
    if (any(escaped)) finish_lanes(job, escaped);
    occupied &= cancelled(work) ? 0 : ~lane_bits(ended);
  }

  INLINE static Mask seek_cycles(const Job& job, Tail& tail, Mask lanes) {
    const Real others_due = tail.search_due;
    const Mask found =
        tail.seek_cycles(job, i64(largest(select(lanes, tail.taken, Real(0)))), lanes);
    tail.search_due = select(lanes, tail.search_due, others_due);
    return found;
  }

  INLINE void finish_lanes(const Job& job, Mask lanes) {
    Count n = RAN_OUT;
    Complex<Real> offset{0, 0};
    FOR_EACH_LANE(lane, lane_bits(lanes)) {
      const Complex<Real> own = offset_in(job, *homes[lane].patch, Index(homes[lane].number));
      offset.x[lane] = own.x[0], offset.y[lane] = own.y[0];
      n[lane] = homes[lane].n + i64(tail.taken[lane]);
    }
    const SampleBlock from{outputs};
    finish(job, tail.point, n, offset, from, 0);
    FOR_EACH_LANE(lane, lane_bits(lanes)) {
      const SampleBlock to{homes[lane].patch->samples};
      const int source = index_of(lane), target = index_of(homes[lane].number);
      to.count()[target] = from.count()[source];
      for (int i = 0; i < PERIOD_PLANE; ++i) to.plane(i)[target] = from.plane(i)[source];
    }
  }
};
#else
struct Stragglers {
  INLINE static bool are(const Job&, const Tail&, Mask) { return false; }
  INLINE void begin() {}
  INLINE void admit(const Job&, const Work*) {}
  INLINE void run_all(const Job&, const Work*) {}
};
#endif
