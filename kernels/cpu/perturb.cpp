// Perturbation on the CPU. Neighbours travel in packets; lanes that part ways wait in a queue, at
// the start of the critical orbit, where any of them can form a new packet.
#include "cpu/band.h"
#include "perturb.h"

// Idle lanes times steps that cost about as much as taking a packet apart and forming another.
constexpr int REGROUPING_COST = 24 * WIDTH;

struct Traveller {
  i64 n;  // The sample's iteration number when its packet's steps were 0.
  int sample;
};

struct Convoy {
  Band band;
  Delta parked[BAND / WIDTH];
  Traveller waiting[BAND];
  u32 head, tail;
  bool all_seeded;

  // The packet under way.
  Traveller aboard[WIDTH];
  u64 occupied;
  i64 highest_n, idle;

  __attribute__((noinline)) void record(u64 lanes, const Point<Real>* point, i64 steps) {
    occupied &= ~lanes;
    FOR_EACH_LANE(lane, lanes) {
      copy_lane(band.last_inside, aboard[lane].sample, point, lane);
      band.n[aboard[lane].sample] = aboard[lane].n + steps;
    }
  }

  __attribute__((noinline)) void enqueue(u64 lanes, const Delta* delta, i64 steps) {
    occupied &= ~lanes;
    FOR_EACH_LANE(lane, lanes) {
      copy_lane(parked, tail % BAND, delta, lane);
      waiting[tail++ % BAND] = {aboard[lane].n + steps, aboard[lane].sample};
    }
  }

  INLINE void escaped(Mask lanes, Point<Real> point, i64 steps) {
    record(lane_bits(lanes), &point, steps);
  }
  INLINE void park(Mask lanes, Delta delta, i64 steps) { enqueue(lane_bits(lanes), &delta, steps); }
  INLINE void interior(Mask lanes) {
    occupied &= ~lane_bits(lanes);
    FOR_EACH_LANE(lane, lane_bits(lanes)) band.n[aboard[lane].sample] = PROVED_INTERIOR;
  }
  INLINE int vacant() const { return WIDTH - __builtin_popcountll(occupied); }
  INLINE bool wants_regrouping() const {
    return (idle > REGROUPING_COST || vacant() >= WIDTH / 2) && (!all_seeded || head != tail);
  }
  INLINE i64 oldest(i64 steps) const { return highest_n + steps; }

  // Keeps the lanes in `occupied` whose iteration number has not passed maxiter.
  __attribute__((noinline)) void review(const Job& job, Packet& packet) {
    Real vacated = 1;
    highest_n = 0;
    FOR_EACH_LANE(lane, occupied) {
      const bool ran_out = aboard[lane].n + packet.steps > job.maxiter;
      occupied ^= u64(ran_out) << lane;
      vacated[lane] = ran_out;
      if (!ran_out && aboard[lane].n > highest_n) highest_n = aboard[lane].n;
    }
    drop(packet, vacated > 0);
  }

  __attribute__((noinline)) void drive(const Job& job, const Work* work, Packet& packet) {
    review(job, packet);
    for (idle = 0; occupied && !cancelled(work);) {
      const int done = advance(job, packet, *this);
      idle += done * vacant();
      if (oldest(packet.steps) > job.maxiter) review(job, packet);
    }
  }

  // A block four rows high: compact, so that its samples stay together for long.
  INLINE Packet board_fresh(const Job& job, int first) {
    const Index i = lane_numbers() + first;
    const Index samples = (i & -(4 * SIDE)) + (i & 3) * SIDE + (i >> 2 & (SIDE - 1));
    occupied = 0;
    for (int lane = 0; lane < WIDTH; ++lane) {
      aboard[lane] = {0, samples[lane]};
      occupied |= u64(band.wanted(samples[lane])) << lane;
    }
    return seed_packet(job, band.offsets(job, samples));
  }

  INLINE Packet board_parked() {
    Packet packet{};
    packet.live = Mask(true);
    occupied = 0;
    for (int lane = 0; lane < WIDTH && head != tail; ++lane, ++head) {
      copy_lane(&packet.delta, lane, parked, head % BAND);
      aboard[lane] = waiting[head % BAND];
      occupied |= u64(1) << lane;
    }
    return packet;
  }

  void run(const Job& job, const Work* work) {
    head = tail = 0;
    for (int first = 0; (first < BAND || head != tail) && !cancelled(work);) {
      const bool fresh = first < BAND;
      Packet packet = fresh ? board_fresh(job, first) : board_parked();
      first += fresh ? WIDTH : 0;
      all_seeded = first == BAND;
      drive(job, work, packet);
    }
  }
};

EXPORT i64 workspace_bytes() { return sizeof(Convoy); }
EXPORT void iterate(const Job* job, Work* work, Convoy* convoy) {
  iterate_bands(*job, work, *convoy);
}
