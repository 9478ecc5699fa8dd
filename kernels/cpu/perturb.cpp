// Perturbation on the CPU, as a wavefront scheduler. Neighbouring samples start in one packet.
// Those that are rebased wait in a queue, which is sorted into full packets for the next round.
constexpr int BAND_ROWS = 16;  // Fixed: a sample's last bits depend on the others in its packet.
#include "cpu/queue.h"
#include "perturb.h"

// Regrouping takes time. It is allowed once a packet has done this many steps, or once its vacant
// lanes have wasted as much as this many steps of a full one.
constexpr int BUSY_STEPS = 96;
constexpr int IDLE_STEPS = 24;

// For the Tally: what `advance` costs beyond the work that it reports, in plain steps.
constexpr int DECISION_COST = 8;

// Runs a band's packets. It is also their Sink: see perturb.h.
struct PacketWavefront {
  const Job* job;
  Band band;
  Queue queues[2];
  Queue* parked;  // For the next round.
  bool is_last_packet;
  Tally tally;

  // The packet under way.
  LaneState lane_states[WIDTH];
  u64 occupied;
  i64 highest_n, worked, idle;

  __attribute__((noinline)) void record(u64 lanes, const Point<Real>* point, i64 steps) {
    occupied &= ~lanes;
    FOR_EACH_LANE(lane, lanes) {
      copy_lane(band.last_inside, lane_states[lane].sample, point, lane);
      band.n[lane_states[lane].sample] = lane_states[lane].n + steps;
    }
  }

  __attribute__((noinline)) void enqueue(u64 lanes, const Parked* delta, i64 steps) {
    occupied &= ~lanes;
    const Real squared = norm(delta->z.m);
    const Real log_z = fma(exponent_of(squared) + mantissa_of(squared), Real(0.5), delta->z.e);
    FOR_EACH_LANE(lane, lanes) {
      parked->add(delta, lane, log_z[lane],
                  {lane_states[lane].n + steps, lane_states[lane].sample});
    }
  }

  INLINE void escaped(Mask lanes, Point<Real> point, i64 steps) {
    record(lane_bits(lanes), &point, steps);
  }
  INLINE void park(Mask lanes, const Delta& delta, i64 steps) {
    const Parked waiting = Parked::from(*job, delta);
    enqueue(lane_bits(lanes), &waiting, steps);
  }
  INLINE void interior(Mask lanes) {
    occupied &= ~lane_bits(lanes);
    FOR_EACH_LANE(lane, lane_bits(lanes)) band.n[lane_states[lane].sample] = PROVED_INTERIOR;
  }
  INLINE int vacant() const { return WIDTH - __builtin_popcountll(occupied); }
  INLINE bool wants_regrouping() const {
    return !is_last_packet && (worked > BUSY_STEPS || idle > IDLE_STEPS * WIDTH);
  }
  INLINE i64 oldest(i64 steps) const { return highest_n + steps; }

  // Keeps the lanes in `occupied` whose iteration number has not passed maxiter.
  __attribute__((noinline)) void drop_exhausted(const Job& job, Packet& packet) {
    Real vacated = 1;
    highest_n = 0;
    FOR_EACH_LANE(lane, occupied) {
      const bool ran_out = lane_states[lane].n + packet.steps > job.maxiter;
      occupied ^= u64(ran_out) << lane;
      vacated[lane] = ran_out;
      if (!ran_out && lane_states[lane].n > highest_n) highest_n = lane_states[lane].n;
    }
    drop(packet, vacated > 0);
  }

  __attribute__((noinline)) void run_packet(const Job& job, const Work* work, Packet& packet) {
    drop_exhausted(job, packet);
    for (worked = idle = 0; occupied && !cancelled(work);) {
      const i64 lanes = WIDTH - vacant(), before = packet.steps;
      const int done = advance(job, packet, *this);
      tally = {tally.work + lanes * (done + DECISION_COST),
               tally.steps + lanes * (packet.steps - before)};
      worked += done;
      idle += done * vacant();
      if (oldest(packet.steps) > job.maxiter) drop_exhausted(job, packet);
    }
  }

  // A block four rows high: compact, so that its samples stay together for long.
  INLINE Packet seed_lanes(const Job& job, int first) {
    const Index i = lane_numbers() + first;
    const Index samples = (i & -(4 * SIDE)) + (i & 3) * SIDE + (i >> 2 & (SIDE - 1));
    occupied = 0;
    for (int lane = 0; lane < WIDTH; ++lane) {
      lane_states[lane] = {0, samples[lane]};
      occupied |= u64(band.wanted(samples[lane])) << lane;
    }
    return seed_packet(job, band.offsets(job, samples));
  }

  // As many of the next samples as can share an exponent.
  INLINE Packet load_lanes(const Job& job, const Queue& queue, int first) {
    Parked lanes{{{0, 0}, ZERO_EXPONENT}};
    const real leading = queue.log_size[queue.order[first]];
    occupied = 0;
    for (int lane = 0; lane < WIDTH && first + lane < queue.size; ++lane) {
      const int index = queue.order[first + lane];
      if (abs(queue.log_size[index] - leading) > BLOCK_RANGE / (2 * POWER)) break;
      copy_lane(&lanes, lane, queue.deltas, index);
      lane_states[lane] = queue.states[index];
      occupied |= u64(1) << lane;
    }
    return {lanes.delta(job), Mask(true)};
  }

  void run(const Job& job, const Work* work) {
    for (int i = 0; i < BAND; i += WIDTH) store(band.n + i, Double(RAN_OUT));
    this->job = &job;
    tally = {};
    Queue* leaving = nullptr;
    for (int round = 0, size = BAND; size && !cancelled(work); ++round) {
      parked = queues + round % 2;
      parked->size = 0;
      is_last_packet = size <= WIDTH;
      for (int first = 0; first < size;) {
        Packet packet = leaving ? load_lanes(job, *leaving, first) : seed_lanes(job, first);
        first += leaving ? __builtin_popcountll(occupied) : WIDTH;
        run_packet(job, work, packet);
      }
      leaving = parked;
      leaving->sort();
      size = leaving->size;
    }
    if (!job.tally) return;
    __atomic_fetch_add(&job.tally->work, tally.work, __ATOMIC_RELAXED);
    __atomic_fetch_add(&job.tally->steps, tally.steps, __ATOMIC_RELAXED);
  }
};

EXPORT i64 workspace_bytes() { return sizeof(PacketWavefront); }
EXPORT void iterate(const Job* job, Work* work, PacketWavefront* wavefront) {
  iterate_bands(*job, work, *wavefront);
}
