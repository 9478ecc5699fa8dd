// Perturbation on the CPU, as a wavefront scheduler. Neighbouring samples start in one packet.
// Those that are rebased wait in a queue, which is sorted into full packets for the next round.
constexpr int BAND_ROWS = 16;  // Fixed: a sample's last bits depend on the others in its packet.
#include "cpu/expansion.h"
#include "cpu/queue.h"
#include "cpu/tail.h"
#include "perturbed_walker.h"

// Regrouping takes time. It is allowed once a packet has done this many steps, or once its vacant
// lanes have wasted as much as this many steps of a full one.
constexpr int BUSY_STEPS = 96;
constexpr int IDLE_STEPS = 24;

// For the tally: what `advance` costs beyond the work that it reports, in plain steps.
constexpr int DECISION_COST = 8;

// The samples of a square of this side share an Expansion, which goes on from their band's.
constexpr int SQUARE = BAND_ROWS;

// The steps or periods after which a packet on a circle is looked at again.
constexpr int CIRCLE_STRIDE = 8;

// Runs a band's packets. It is also their Sink: see perturb.h.
struct PacketWavefront {
  const Job* job;
  Band band;
  Queue queues[2];
  Queue* parked;  // For the next round.
  Tails tails;
  bool is_last_packet, takes_tails;
  i64 tally;
#if EXPANDS
  Circle circle;
  Expansion squares[SIDE / SQUARE];
#endif

  // The packet under way. One on a circle stands for no sample, and ends when its lanes part.
  Double first_n;  // Each sample's iteration number when the packet's steps were 0.
  Index samples;
  u64 occupied;
  i64 highest_n, worked, idle;
  bool is_on_circle;

  // Takes the lanes out of the packet, and returns those that are samples.
  INLINE u64 vacate(Mask lanes) {
    const u64 bits = lane_bits(lanes);
    occupied &= ~bits;
    return is_on_circle ? 0 : bits;
  }

  __attribute__((noinline)) void record(u64 lanes, const Point<Real>& point, const Real& room,
                                        i64 steps) {
    const Double n = first_n + double(steps);
    FOR_EACH_LANE(lane, lanes) {
      copy_lane(band.last_inside, samples[lane], &point, lane);
      band.n[samples[lane]] = n[lane];
      tails.room[samples[lane]] = room[lane];
    }
  }

  __attribute__((noinline)) void enqueue(u64 lanes, const Delta& delta, i64 steps) {
    const Parked waiting = Parked::from(*job, delta);
    const Real squared = norm(waiting.z.m);
    const Real log_z = fma(exponent_of(squared) + mantissa_of(squared), Real(0.5), waiting.z.e);
    FOR_EACH_LANE(lane, lanes) {
      parked->add(&waiting, lane, log_z[lane],
                  {first_n[lane] + steps, samples[lane], phase_of(steps)});
    }
  }

  INLINE void escaped(Mask lanes, Point<Real> point, i64 steps) {
    record(vacate(lanes), point, 0, steps);
  }
  INLINE void hand_over(Mask lanes, Point<Real> point, Real squared_z, i64 steps) {
    const real room = NEIGHBOUR_SHARE / LEAST_SPACING / job->anisotropy;
    const int phase = phase_of(steps);
    if (!phase) return record(vacate(lanes), point, squared_z * (room * room), steps);

    // Tails share their vectors, so they all start at phase 0.
    Tail tail{point, convert_entries<real>(constant_of(*job, band.offsets(*job, samples))),
              squared_z * (room * room), 0};
    const Mask moved = burst(*job, tail, lanes, phase, RULES - phase);
    const Mask failed = lanes && tail.has_failed();
    record(vacate(moved), tail.point, tail.room, steps + RULES - phase);
    record(vacate(lanes && !moved), point, 0, steps);
    FOR_EACH_LANE(lane, lane_bits(failed)) band.n[samples[lane]] = UNSETTLED;
  }
  INLINE void park(Mask lanes, Delta delta, i64 steps) { enqueue(vacate(lanes), delta, steps); }
  INLINE void interior(Mask lanes) {
    FOR_EACH_LANE(lane, vacate(lanes)) band.n[samples[lane]] = PROVED_INTERIOR;
  }
  INLINE int vacant() const { return WIDTH - __builtin_popcountll(occupied); }
  INLINE bool wants_regrouping() const {
    return !is_last_packet && (worked > BUSY_STEPS || idle > IDLE_STEPS * WIDTH);
  }
  INLINE bool wants_tails() const {
    return !SINGLE && job->deferred && takes_tails && !is_on_circle;
  }
  INLINE int stride(int longest) const { return is_on_circle ? CIRCLE_STRIDE : longest; }
  INLINE i64 oldest(i64 steps) const { return highest_n + steps; }

  // Drops the lanes whose iteration number has passed maxiter.
  INLINE void drop_exhausted(Packet& packet) {
    const Double n = first_n + double(packet.steps);
    const Mask ran_out = convert<real>(select(n > double(job->maxiter), Double(1), Double(0))) > 0;
    vacate(ran_out);
    drop(packet, ran_out);
    highest_n = largest(select(packet.live, first_n, Double(0)));
  }

  // Until no lane is left; on a circle, one move only.
  __attribute__((noinline)) void run_packet(const Job& job, const Work* work, Packet& packet) {
    occupied = lane_bits(packet.live);
    highest_n = largest(first_n);
    if (vacant()) drop(packet, !packet.live);
    for (worked = idle = 0; !cancelled(work);) {
      if (oldest(packet.steps) > job.maxiter) drop_exhausted(packet);
      if (!occupied || (is_on_circle && worked)) return;
      const int done = advance(job, packet, *this);
      tally += done + DECISION_COST;
      worked += done;
      idle += done * vacant();
    }
  }

#if EXPANDS
  // For the samples of some columns. It starts from an expansion that holds for them.
  Expansion expand(const Job& job, const Work* work, const Expansion& outer, int left, int width) {
    // An orbit that may come back from its escape could do so unseen between two lanes.
    if (!job.deferred) return outer;
    const Index across_it = (lane_numbers() & 1) * (width - 1);
    const Complex<Double> corners =
        band.offsets(job, (lane_numbers() >> 1 & 1) * (BAND - SIDE) + across_it + left);
    const auto corner = [&](int i) { return Complex<double>{corners.x[i], corners.y[i]}; };
    const double diagonal = max(norm(corner(3) - corner(0)), norm(corner(2) - corner(1)));
    Expansion inner{(corner(0) + corner(3)) * 0.5, sqrt(diagonal) / 2};
    const double across = sqrt(double(width * width + BAND_ROWS * BAND_ROWS)) / 2 * job.anisotropy;
    Packet packet = outer.seed(job, spread<Real>(inner.center) + circle.roots * Real(inner.radius));
    is_on_circle = true;
    first_n = 0;
    // A wrong texture does no harm if the samples go on for long enough to forget it.
    Expansion latest = inner, pending = inner;
    for (;;) {
      run_packet(job, work, packet);
      if (vacant() || cancelled(work) ||
          !(TEXTURED ? latest : inner).accept(circle, packet, across))
        break;
      if (!TEXTURED) continue;
      if (latest.fit_texture(circle)) {
        inner = pending = latest;
      } else if (packet.steps >= pending.packet.steps + MEMORY) {
        inner = pending;
        pending = latest;
      }
    }
    is_on_circle = false;
    if (!inner.degree) return outer;

    // The gain is largest on the circle, and too large a one only delays a verdict.
    inner.packet.delta.gain = {1, largest(inner.packet.delta.gain.e) + 2};
    return inner;
  }

  void expand_squares(const Job& job, const Work* work) {
    const Expansion whole = expand(job, work, {}, 0, SIDE);
    for (int left = 0; left < band.patch->width; left += SQUARE) {
      squares[left / SQUARE] = expand(job, work, whole, left, SQUARE);
    }
  }
#endif

  // A block four rows high: compact, so that its samples stay together for long.
  INLINE void seed_block(const Job& job, const Work* work, int first) {
    const Index i = lane_numbers() + first;
    samples = (i & -(4 * SIDE)) + (i & 3) * SIDE + (i >> 2 & (SIDE - 1));
    Mask live = band.wanted(samples);
    if (!takes_tails) {
      const Double n = gather(band.n, samples);
      live = live && convert<real>(n) == real(UNSETTLED);
      scatter(band.n, samples, select(live, Double(RAN_OUT), n));
    }
    if (!any(live)) return;
#if EXPANDS
    Packet packet = squares[samples[0] % SIDE / SQUARE].seed(job, band.offsets(job, samples));
#else
    Packet packet = seed_packet(job, band.offsets(job, samples));
#endif
    packet.live = live;
    first_n = 0;
    run_packet(job, work, packet);
  }

  // As many of the next samples as can share an exponent. Returns how many.
  INLINE int resume_samples(const Job& job, const Work* work, const Queue& queue, int first) {
    Parked lanes{{{0, 0}, ZERO_EXPONENT}};
    const real leading = queue.log_size[queue.order[first]];
    const int phase = HYBRID ? queue.states[queue.order[first]].phase : 0;
    first_n = 0;
    int count = 0;
    for (; count < WIDTH && first + count < queue.size; ++count) {
      const int index = queue.order[first + count];
      if (abs(queue.log_size[index] - leading) > BLOCK_RANGE / (2 * POWER)) break;
      if (HYBRID && queue.states[index].phase != phase) break;
      copy_lane(&lanes, count, queue.deltas, index);
      first_n[count] = queue.states[index].n - phase;
      samples[count] = queue.states[index].sample;
    }
    Packet packet{lanes.delta(job), convert<real>(lane_numbers()) < real(count), phase,
                  zero_index(job, phase)};
    run_packet(job, work, packet);
    return count;
  }

  void run_rounds(const Job& job, const Work* work) {
    parked = queues;
    parked->size = 0;
    is_last_packet = false;
    for (int first = 0; first < BAND; first += WIDTH) seed_block(job, work, first);
    while (parked->size && !cancelled(work)) {
      Queue& leaving = *parked;
      leaving.sort();
      parked = queues + (parked == queues);
      parked->size = 0;
      is_last_packet = leaving.size <= WIDTH;
      for (int first = 0; first < leaving.size;) first += resume_samples(job, work, leaving, first);
    }
  }

  INLINE bool has_unsettled() const {
    Double lowest = 0;
    for (int i = 0; i < BAND; i += WIDTH) lowest = min(lowest, load(band.n + i));
    return any(lowest == double(UNSETTLED));
  }

  void run(const Job& job, const Work* work) {
    this->job = &job;
    tally = tails.work = 0;
    for (int i = 0; i < BAND; i += WIDTH) {
      store(band.n + i, Double(RAN_OUT));
      store(tails.room + i, Real(0));
    }
    if (band.top >= band.patch->height) return;
#if EXPANDS
    expand_squares(job, work);
#endif
    takes_tails = true;
    run_rounds(job, work);
    if (!SINGLE && !cancelled(work)) tails.run(job, work, band);
    takes_tails = false;
    if (has_unsettled()) run_rounds(job, work);
    if (job.tally)
      __atomic_fetch_add(job.tally, (tally + tails.work / 2) * WIDTH, __ATOMIC_RELAXED);
  }
};

EXPORT i64 workspace_bytes() { return sizeof(PacketWavefront); }
EXPORT void iterate(const Job* job, Work* work, PacketWavefront* wavefront) {
#if EXPANDS
  wavefront->circle.prepare();
#endif
  wavefront->is_on_circle = false;
  iterate_bands(*job, work, *wavefront);
}
