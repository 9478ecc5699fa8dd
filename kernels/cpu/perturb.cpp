// Perturbation on the CPU, as a wavefront scheduler. Neighbouring samples start in one packet.
// Those that are rebased or left behind wait in a queue, which is sorted into full packets for the
// next round.
#define PERTURBS 1
#define INLINES_LATE
#include "cpu/runtime.h"

// Fixed: a sample's last bits depend on the others in its packet. Its squares fill whole ones.
constexpr int BAND_ROWS = SINGLE ? 64 : 16, FEWEST_ROWS = BAND_ROWS;
#include "cpu/tails.h"
#include "iterate/cycles.h"
#include "perturb/expansion.h"
#include "perturb/perturb.h"

// Regrouping takes time. It is allowed once a packet has done this many steps, or once its vacant
// lanes have wasted as much as this many steps of a full one.
constexpr int BUSY_STEPS = 256;
constexpr int IDLE_STEPS = 48;

// A packet that has done this many steps and lost half its lanes waits to meet others.
constexpr int MEETING_STEPS = 16;

// Fewer samples than this wait for another round, unless no packet would be fuller.
constexpr int NEARLY_FULL = WIDTH * 3 / 4;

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
  bool is_alone;  // Whether so few samples are left that regrouping would gain nothing.
  bool takes_tails;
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
  INLINE void wait_at(int m, Mask lanes, const Delta& delta, i64 steps) {
    parked->add(*job, vacate(lanes), delta, first_n + steps, samples, phase_of(steps), m);
  }
  INLINE void park(Mask lanes, Delta delta, i64 steps) {
    wait_at(zero_index(*job, phase_of(steps)), lanes, delta, steps);
  }
  INLINE void interior(Mask lanes) {
    FOR_EACH_LANE(lane, vacate(lanes)) band.n[samples[lane]] = PROVED_INTERIOR;
  }
  INLINE int vacant() const { return WIDTH - __builtin_popcountll(occupied); }
  INLINE bool wants_regrouping() const {
    return !is_alone && (worked > BUSY_STEPS || idle > IDLE_STEPS * WIDTH);
  }
  // Only on the first orbit: where the others lie depends on how far that has been computed.
  INLINE bool wants_meeting(int m) const {
    if (is_alone || vacant() < WIDTH / 2 || worked <= MEETING_STEPS) return false;
    return HYBRID ? m < job->zeros[1] : CRITICAL || m < job->first;
  }
  INLINE int most_plain_steps(int m) const {
    return wants_meeting(m) ? min(next_meeting(m + 1) - m, MOST_PLAIN_STEPS) : MOST_PLAIN_STEPS;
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
    const Mask found = attracted_lanes(job, wide_point(job, packet), n,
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
      if (wants_meeting(packet.m) && packet.m == next_meeting(packet.m) && !packet.replay.left)
        return wait_at(packet.m, packet.live, packet.delta, packet.steps);
      const int done = advance(job, packet, *this);
      tally += done + DECISION_COST;
      worked += done;
      idle += done * vacant();
    }
  }

  __attribute__((noinline)) void expand_squares(const Job& job, const Work* work) {
    for (int first = 0; first < BAND / SQUARE_AREA; first += WIDTH) {
      const Index corners = (lane_numbers() + first) * SQUARE_AREA;
      const Complex<Real> middles = middle_of(job, *band.patch, corners + band.first);
      Expander expander;
      expander.begin(job, middles, band.wanted(corners), band.proved(corners), squares + first);
      for (; expander.is_under_way() && !cancelled(work); tally += EXPANSION_COST) {
        expander.advance(job, squares + first);
        band.prefetch_some_outputs();
      }
      if (!cancelled(work)) expander.end(job, middles, band.wanted(corners), squares + first);
    }
  }

  __attribute__((noinline)) void finish_far_squares(const Job& job) {
    for (int first = 0; first < BAND; first += WIDTH) {
      const Square& square = squares[first / SQUARE_AREA];
      if (!square.is_far()) continue;
      square.finish(job, lane_numbers() + first, {band.patch->samples},
                    index_of(band.first + first));
      band.finished |= 1ull << first / SQUARE_AREA;
      tails.is_to_start[first / WIDTH] = 0;
    }
  }

  INLINE void seed_samples(const Job& job, const Work* work, int first, Mask wanted) {
    samples = lane_numbers() + first;
    const Expansion& expansion = squares[first / SQUARE_AREA].start;
    const Complex<Real> offset = offsets();
    const Mask inside = wanted && expansion.is_interior(job, offset);
    store(band.n + first, select(inside, Count(PROVED_INTERIOR), load(band.n + first)));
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

  INLINE void resume_samples(const Job& job, const Work* work, const Queue& queue, int first,
                             int count) {
    DeltaOf<LaneDifferences> lanes{{{{0, 0}, ZERO_EXPONENT}}};
    const LaneState& leader = queue.states[queue.order[first]];
    const int phase = HYBRID ? leader.phase : 0;
    first_n = 0, search_at = 0;
    for (int lane = 0; lane < count; ++lane) {
      const int index = queue.order[first + lane];
      copy_lane(&lanes, lane, queue.deltas, index);
      first_n[lane] = queue.states[index].n - phase;
      samples[lane] = queue.states[index].sample;
      if (seeks_cycles(job)) search_at += search_due[samples[lane]] - first_n[lane];
    }
    search_at /= count;
    Packet packet{in_blocks(job, lanes), convert<real>(lane_numbers()) < real(count), phase,
                  leader.m};
    run_packet(job, work, packet);
  }

  __attribute__((noinline)) void start_samples(const Job& job, const Work* work) {
    is_in_place = true, is_alone = false;
    for (int first = 0; first < BAND; first += WIDTH) {
      u64& lanes = tails.is_to_start[first / WIDTH];
      if (lanes) seed_samples(job, work, first, mask_of(lanes));
      lanes = 0;
    }
    run_parked(job, work);
  }

  __attribute__((noinline)) void run_parked(const Job& job, const Work* work) {
    is_in_place = false;
    while (parked->size && !cancelled(work)) {
      Queue& leaving = *parked;
      leaving.sort();
      parked = queues + (parked == queues);
      parked->size = 0;
      is_alone = leaving.size <= 2;
      const int enough = leaving.largest_packet(NEARLY_FULL);
      for (int first = 0, count; first < leaving.size; first += count) {
        count = leaving.packet_size(first);
        if (count >= enough) {
          resume_samples(job, work, leaving, first, count);
        } else {
          parked->add_from(leaving, first, count);
        }
      }
    }
  }

  void run(const Job& job, const Work* work) {
    this->job = &job;
    tally = known = 0;
    expand_squares(job, work);
    if (cancelled(work)) return;
    tails.work = 0;
    for (int first = 0; first < BAND; first += WIDTH) {
      tails.is_handed_over[first / WIDTH] = 0;
      tails.is_to_start[first / WIDTH] = lane_bits(band.wanted(lane_numbers() + first));
      store(band.n + first, Count(RAN_OUT));
    }
    finish_far_squares(job);
    parked = queues;
    parked->size = 0;
    takes_tails = job.deferred;
    start_samples(job, work);
    for (int taken = 1; takes_tails && !cancelled(work); ++taken) {
      tails.run(job, work, band, *parked);
      takes_tails = parked->size && taken < MOST_TAILS;
      run_parked(job, work);
    }
    if (PAIRS) start_samples(job, work);
    if (!job.tally) return;
    __atomic_fetch_add(job.tally, (tally + tails.work / 2) * WIDTH, __ATOMIC_RELAXED);
    __atomic_fetch_add(job.tally + 1, known, __ATOMIC_RELAXED);
  }
};

EXPORT i64 workspace_bytes() { return sizeof(PacketWavefront); }
EXPORT void iterate(const Job* job, Work* work, PacketWavefront* wavefront) {
  [[maybe_unused]] FlushSubnormals flushing;
  Stragglers& stragglers = wavefront->tails.stragglers;
  stragglers.begin();
  iterate_bands(*job, work, *wavefront, [&] { stragglers.admit(*job, work); });
  stragglers.run_all(*job, work);
}
