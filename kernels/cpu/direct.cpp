// Direct iteration on the CPU. Neighbours mostly escape at about the same time, so each vector of
// them first runs by itself. Those that it leaves over advance as one wavefront, which is kept free
// of holes, so every lane works however unlike their counts are.
#define PERTURBS 0
constexpr int FEWEST_ROWS = 16, BAND_ROWS = 64;
#include "cpu/band.h"
#include "iterate/cycles.h"
#include "iterate/direct.h"

// Moving a sample into the wavefront and out again takes as long as about this many steps of a
// lane.
constexpr int JOIN_COST = 64;
// Only the wavefront looks for cycles, so every sample joins it by this iteration number.
constexpr int LAST_IN_PLACE = 384;

struct DirectWavefront {
  Band band;
  Orbit orbits[BAND / WIDTH];
  u16 sample[BAND];
  u16 holes[BAND];
  u16 head_start[BAND];  // By sample: its iteration number when it joined the wavefront.
  int size, hole_count;

  // Until the lanes that stand idle have cost as much as moving the others would.
  INLINE void run_in_place(const Job& job, int first) {
    const Index samples = lane_numbers() + first;
    Orbit orbit = seed_orbit(job, band.offsets(job, samples));
    const Mask interior = band.proved(samples) || known_interior(job, orbit.c);
    Mask live = band.wanted(samples) && !interior;
    Index reached = select(interior, Index(PROVED_INTERIOR), Index(RAN_OUT));
    Point<Real>& last_inside = band.last_inside[first / WIDTH] = orbit.point;
    const int steps = whole_cycles(job.deferred ? 12 : 1),
              last = job.maxiter < LAST_IN_PLACE ? job.maxiter : LAST_IN_PLACE;
    int n = 0;
    for (int idle = 0, busy; (busy = __builtin_popcountll(lane_bits(live)));) {
      orbit.point.z = select(live, orbit.point.z, {0, 0});
      orbit.c = select(live, orbit.c, {0, 0});
      orbit.checkpoint.x = __builtin_nan("");
      Burst result{};
      for (; !result.is_eventful && n < last && idle < JOIN_COST * busy; n += steps) {
        result = burst(job, orbit, steps);
        idle += steps * (WIDTH - busy);
      }
      if (!result.is_eventful) break;
      last_inside = select(result.escaped, orbit.point, last_inside);
      reached = select(result.escaped, Index(n - steps), reached);
      live = live && !result.escaped;
    }
    store(band.n + first, convert<i64>(reached));
    if (n < job.maxiter) join(orbit, lane_bits(live), first, n);
  }

  INLINE void join(Orbit orbit, u64 lanes, int first, int n) {
    orbit.checkpoint = orbit.point.z;
    FOR_EACH_LANE(lane, lanes) {
      copy_lane(orbits, size, &orbit, lane);
      sample[size++] = first + lane;
      head_start[first + lane] = n;
    }
  }

  INLINE void fill_holes() {
    if (hole_count == size) size = hole_count = 0;
    while (hole_count) {
      const int hole = holes[--hole_count];
      --size;
      copy_lane(orbits, hole, orbits, size);
      sample[hole] = sample[size];
    }
  }

  INLINE void burst_all(const Job& job, i64 n, int steps) {
    for (int i = 0; i < size; i += WIDTH) {
      Orbit& orbit = orbits[i / WIDTH];
      const Burst result = burst(job, orbit, steps);
      if (!result.is_eventful) continue;
      const u64 escaped = lane_bits(result.escaped);
      FOR_EACH_LANE(lane, escaped | lane_bits(result.periodic)) {
        if (i + int(lane) >= size) break;
        copy_lane(band.last_inside, sample[i + lane], &orbit.point, lane);
        band.n[sample[i + lane]] =
            escaped >> lane & 1 ? n + head_start[sample[i + lane]] : PROVED_INTERIOR;
        holes[hole_count++] = i + lane;
      }
    }
  }

  __attribute__((noinline)) void drop_cycles(const Job& job, i64 n) {
#if SEEKS_CYCLES
    for (int i = 0; i < size; i += WIDTH) {
      const Orbit& orbit = orbits[i / WIDTH];
      const Mask lanes = convert<real>(lane_numbers()) < real(size - i);
      const Index numbers = select(lanes, convert<i32>(load(sample + i)), Index(0));
      const Complex<Real> c = first_part(job, job.c, true, band.offsets(job, numbers));
      FOR_EACH_LANE(lane, lane_bits(attracted_lanes(job, widened(orbit.point.z), n, c, lanes))) {
        band.n[sample[i + lane]] = PROVED_INTERIOR;
        holes[hole_count++] = i + lane;
      }
    }
    fill_holes();
#endif
  }

  void run(const Job& job, const Work* work) {
    size = hole_count = 0;
    for (int first = 0; first < band.size; first += WIDTH) run_in_place(job, first);
    for (i64 n = 0, checkpoint_due = 0, search_due = FIRST_SEARCH;
         size && n < job.maxiter && !cancelled(work);) {
      // `finish` repeats an escaping sample's last burst, so young orbits take short ones.
      const int steps = whole_cycles(!job.deferred ? 1 : n < 256 ? 16 : 32);
      burst_all(job, n, steps);
      fill_holes();
      n += steps;
      if (job.seeks_cycles && n >= search_due && 2 * n < job.maxiter) {
        drop_cycles(job, n);
        search_due *= SEARCH_FACTOR;
      }
      if (n < checkpoint_due) continue;
      checkpoint_due = next_checkpoint(n);
      for (int i = 0; i * WIDTH < size; ++i) orbits[i].checkpoint = orbits[i].point.z;
    }
  }
};

EXPORT i64 workspace_bytes() { return sizeof(DirectWavefront); }
EXPORT void iterate(const Job* job, Work* work, DirectWavefront* wavefront) {
  [[maybe_unused]] FlushSubnormals flushing;
  iterate_bands(*job, work, *wavefront, [] {});
}
