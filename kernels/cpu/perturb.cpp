// Perturbation on the CPU, as a wavefront scheduler. Neighbouring samples start in one packet.
// Those that are rebased wait in a queue, which is sorted into full packets for the next round.
#define INLINES_LATE
#include "cpu/runtime.h"

// Fixed: a sample's last bits depend on the others in its packet. Its squares fill whole ones.
constexpr int BAND_ROWS = SINGLE ? 32 : 16, FEWEST_ROWS = BAND_ROWS;
#include "cpu/tails.h"
#include "cycles.h"
#include "expansion.h"
#include "perturbed_walker.h"

// Regrouping takes time. It is allowed once a packet has done this many steps, or once its vacant
// lanes have wasted as much as this many steps of a full one.
constexpr int BUSY_STEPS = 96;
constexpr int IDLE_STEPS = 24;

// For the tally: what `advance` costs beyond the work that it reports, in plain steps.
constexpr int DECISION_COST = 8;

constexpr int EXPANSION_COST = 24;  // Of a move, in the same unit.

// In float64, tails and the gain leave too few samples for this to pay.
INLINE bool seeks_cycles(const Job& job) { return SINGLE && SEEKS_CYCLES && job.seeks_cycles; }

// Runs a band's packets. It is also their Sink: see perturb.h.
struct PacketWavefront {
  const Job* job;
  Band band;
  Square squares[BAND / SQUARE_AREA];
  Queue queues[2];
  Queue* parked;  // For the next round.
  Tails tails;
  bool is_last_packet, takes_tails;
  i64 tally, known;
  i64 search_due[BAND];  // By sample: the iteration number at which to seek its cycle.

  // The packet under way.
  Count first_n;  // Each sample's iteration number when the packet's steps were 0.
  Index samples;
  bool is_in_place;  // Whether those are one vector of the band.
  u64 occupied;
  i64 highest_n, worked, idle;
  i64 search_at;  // The mean of the steps at which its lanes are due.

  // Takes the lanes out of the packet.
  INLINE u64 vacate(Mask lanes) {
    const u64 bits = lane_bits(lanes);
    occupied &= ~bits;
    return bits;
  }

  // Into one of the band's arrays.
  template <class State>
  __attribute__((noinline)) void record(State* to, const Mask& lanes, const State& state,
                                        i64 steps) {
    const Count n = first_n + steps;
    const u64 bits = vacate(lanes);
    if (is_in_place) {
      blend(to[samples[0] / WIDTH], lanes, state);
      return store(band.n + samples[0], select(lanes, n, load(band.n + samples[0])));
    }
    FOR_EACH_LANE(lane, bits) {
      copy_lane(to, samples[lane], &state, lane);
      band.n[samples[lane]] = n[lane];
    }
  }

  INLINE void escaped(Mask lanes, Point<Real> point, i64 steps) {
    record(band.last_inside, lanes, point, steps);
  }
  INLINE void hand_over(Mask lanes, const Tail& tail, i64 steps) {
    record(tails.handed_over, lanes, tail, steps);
    if (is_in_place) {
      tails.is_handed_over[samples[0] / WIDTH] |= lane_bits(lanes);
      return;
    }
    FOR_EACH_LANE(lane, lane_bits(lanes))
    tails.is_handed_over[samples[lane] / WIDTH] |= 1ull << samples[lane] % WIDTH;
  }
  INLINE void park(Mask lanes, Delta delta, i64 steps) {
    parked->add(*job, vacate(lanes), delta, first_n + steps, samples, phase_of(steps));
  }
  INLINE void interior(Mask lanes) {
    FOR_EACH_LANE(lane, vacate(lanes)) band.n[samples[lane]] = PROVED_INTERIOR;
  }
  INLINE int vacant() const { return WIDTH - __builtin_popcountll(occupied); }
  INLINE bool wants_regrouping() const {
    return !is_last_packet && (worked > BUSY_STEPS || idle > IDLE_STEPS * WIDTH);
  }
  // A tail that has failed has to get past the place first.
  INLINE bool wants_tails() const { return takes_tails && (is_in_place || worked >= TAIL_BURST); }
  INLINE Complex<Real> offsets() const { return band.offsets(*job, samples); }
  INLINE i64 oldest(i64 steps) const { return highest_n + steps; }

  // Drops the lanes whose iteration number has passed maxiter.
  INLINE void drop_exhausted(Packet& packet) {
    const Mask ran_out = is_above(first_n + packet.steps, job->maxiter);
    vacate(ran_out);
    drop(packet, ran_out);
    highest_n = largest(select(packet.live, first_n, Count(0)));
  }

  __attribute__((noinline)) void drop_cycles(const Job& job, Packet& packet) {
#if SINGLE && SEEKS_CYCLES
    const i64 n = oldest(packet.steps);
    const Mask found = seek_cycles(job, wide_point(job, packet), n,
                                   first_part(job, job.c, true, offsets()), packet.live);
    interior(found);
    drop(packet, found);
    search_at = packet.steps + (SEARCH_FACTOR - 1) * n;
    FOR_EACH_LANE(lane, occupied) search_due[samples[lane]] = first_n[lane] + search_at;
    tally += n / 8;
#endif
  }

  // Until no lane is left.
  __attribute__((noinline)) void run_packet(const Job& job, const Work* work, Packet& packet) {
    occupied = lane_bits(packet.live);
    highest_n = is_in_place ? 0 : largest(first_n);
    if (vacant()) drop(packet, !packet.live);
    for (worked = idle = 0; !cancelled(work);) {
      if (oldest(packet.steps) > job.maxiter) drop_exhausted(packet);
      if (seeks_cycles(job) && occupied && packet.steps >= search_at) drop_cycles(job, packet);
      if (!occupied) return;
      const int done = advance(job, packet, *this);
      tally += done + DECISION_COST;
      worked += done;
      idle += done * vacant();
    }
  }

  __attribute__((noinline)) void expand_squares(const Job& job, const Work* work) {
    for (int first = 0; first < BAND / SQUARE_AREA; first += WIDTH) {
      const Index corners = (lane_numbers() + first) * SQUARE_AREA;
      Expander expander;
      expander.begin(job, middle_of(job, *band.patch, corners + band.first), band.wanted(corners),
                     squares + first);
      for (; expander.is_under_way() && !cancelled(work); tally += EXPANSION_COST)
        expander.advance(job, squares + first);
    }
  }

  INLINE void seed_samples(const Job& job, const Work* work, int first) {
    samples = lane_numbers() + first;
    const Expansion& expansion = squares[first / SQUARE_AREA].start;
    const Complex<Real> offset = offsets();
    const Mask wanted = band.wanted(samples);
    const Mask inside = wanted && expansion.is_interior(job, offset);
    store(band.n + first, select(inside, Count(PROVED_INTERIOR), Count(RAN_OUT)));
    if (job.tally)
      known +=
          __builtin_popcountll(lane_bits(wanted && known_interior(job, constant_of(job, offset))));
    if (!any(wanted && !inside)) return;
    Packet packet = expansion.seed(job, samples, offset);
    packet.live = wanted && !inside;
    first_n = 0;
    search_at = packet.steps + FIRST_PERTURBED_SEARCH;
    if (seeks_cycles(job)) store(search_due + first, Count(search_at));
    run_packet(job, work, packet);
  }

  // As many of the next samples as can share an exponent. Returns how many.
  INLINE int resume_samples(const Job& job, const Work* work, const Queue& queue, int first) {
    Parked lanes{{{0, 0}, ZERO_EXPONENT}};
    const real leading = queue.log_size[queue.order[first]];
    const int phase = HYBRID ? queue.states[queue.order[first]].phase : 0;
    first_n = 0, search_at = 0;
    int count = 0;
    for (; count < WIDTH && first + count < queue.size; ++count) {
      const int index = queue.order[first + count];
      if (abs(queue.log_size[index] - leading) > BLOCK_RANGE / (2 * POWER)) break;
      if (HYBRID && queue.states[index].phase != phase) break;
      copy_lane(&lanes, count, queue.deltas, index);
      first_n[count] = queue.states[index].n - phase;
      samples[count] = queue.states[index].sample;
      if (seeks_cycles(job)) search_at += search_due[samples[count]] - first_n[count];
    }
    search_at /= count;
    Packet packet{lanes.delta(job), convert<real>(lane_numbers()) < real(count), phase,
                  zero_index(job, phase)};
    run_packet(job, work, packet);
    return count;
  }

  void run_parked(const Job& job, const Work* work) {
    is_in_place = false;
    while (parked->size && !cancelled(work)) {
      Queue& leaving = *parked;
      leaving.sort();
      parked = queues + (parked == queues);
      parked->size = 0;
      is_last_packet = leaving.size <= WIDTH;
      for (int first = 0; first < leaving.size;) first += resume_samples(job, work, leaving, first);
    }
  }

  void run(const Job& job, const Work* work) {
    this->job = &job;
    tally = known = 0;
    expand_squares(job, work);
    if (cancelled(work)) return;
    tails.work = 0;
    for (u64& bits : tails.is_handed_over) bits = 0;
    parked = queues;
    parked->size = 0;
    is_in_place = true, is_last_packet = false, takes_tails = job.deferred;
    for (int first = 0; first < BAND; first += WIDTH) seed_samples(job, work, first);
    run_parked(job, work);
    for (int taken = 1; takes_tails && !cancelled(work); ++taken) {
      tails.run(job, work, band, *parked);
      takes_tails = parked->size && taken < MOST_TAILS;
      run_parked(job, work);
    }
    if (!job.tally) return;
    __atomic_fetch_add(job.tally, (tally + tails.work / 2) * WIDTH, __ATOMIC_RELAXED);
    __atomic_fetch_add(job.tally + 1, known, __ATOMIC_RELAXED);
  }
};

EXPORT i64 workspace_bytes() { return sizeof(PacketWavefront); }
EXPORT void iterate(const Job* job, Work* work, PacketWavefront* wavefront) {
  iterate_bands(*job, work, *wavefront);
}
