// Runs a band's tails. Each vector of them goes on until most of its lanes are idle, and the rest
// are packed into new ones.
#pragma once
#include "cpu/queue.h"
#include "cpu/stragglers.h"

// `finish` repeats a last burst, so only an old tail takes long ones.
constexpr int TAIL_BURST = RESAMPLED ? 16 : SINGLE ? 12 : 8, OLD_BURST = 48, OLD_TAIL = 256;

struct Tails {
  Tail handed_over[BAND / WIDTH];  // By sample.
  u64 is_handed_over[BAND / WIDTH];
  u64 is_to_start[BAND / WIDTH];  // From its expansion: at first, or again.
  Tail waiting[BAND / WIDTH];
  u16 samples[BAND];
  int size;
  i64 work;  // In steps of a vector.

  const Work* shared;
  Band* band;
  Queue* failures;
  Stragglers stragglers;

  INLINE TailBurst move(const Job& job, Tail& tail, Mask live, int steps) {
#if PAIRS
    if (!any(live && tail.needs_pairs(job))) {
      Tail moved = tail;
      const TailBurst result = burst(job, moved, live, 0, steps);
      if (!any(result.failed)) return tail = moved, result;
    }
    work += steps;
    return paired_burst(job, tail, live, steps);
#else
    return burst(job, tail, live, 0, steps);
#endif
  }

  // Whether most of the lanes should seek their cycles.
  INLINE static bool is_search_due(const Tail& tail, Mask live, int busy) {
#if PAIRS && SEEKS_CYCLES
    return 2 * __builtin_popcountll(lane_bits(live && tail.is_search_due())) > busy;
#else
    return false;
#endif
  }

  INLINE TailBurst run_vector(const Job& job, Tail& tail, Mask live, int left) {
    // An old vector is worth packing again as soon as a few lanes are idle.
    Mask failed(false);
    for (int taken = 0;;) {
      const bool is_old = (PAIRS || !ANALYTIC) && taken >= OLD_TAIL;
      const int steps = whole_cycles(is_old && !PAIRS ? OLD_BURST : TAIL_BURST);
      const TailBurst result = move(job, tail, live, steps);
      work += steps, taken += is_old ? 0 : steps;
      live = result.moved && tail.taken < longest_tail(job);
      failed = failed || result.failed || (result.moved && !live);
      const int busy = __builtin_popcountll(lane_bits(live));
      if (busy <= (is_old && left ? WIDTH * 7 / 8 : left) || cancelled(shared)) break;
      if (is_search_due(tail, live, busy) || (!left && Stragglers::are(job, tail, live))) break;
    }
    return {live, failed};
  }

  // Once the band has their iteration numbers.
  __attribute__((noinline)) void give_back(const Job& job, const Tail& tail, const Mask& lanes,
                                           const Index& numbers) {
    const Count n = gather(band->n, numbers);
    const Mask unsettled = lanes && !is_above(n, job.maxiter);
    const Mask resumes = unsettled && tail.can_go_back(job);
    FOR_EACH_LANE(lane, lane_bits(unsettled && !resumes))
    is_to_start[numbers[lane] / WIDTH] |= 1ull << numbers[lane] % WIDTH;
    const Delta delta = tail.resumed(job, band->offsets(job, numbers), resumes);
    failures->add(job, lane_bits(resumes), delta, n, numbers, 0, zero_index(job, 0));
    FOR_EACH_LANE(lane, lane_bits(lanes)) band->n[numbers[lane]] = RAN_OUT;
  }

  // Gives the lanes that are left.
  __attribute__((noinline)) u64 drop_cycles(const Job& job, Tail& tail, const Mask& live,
                                            const Index& numbers) {
#if PAIRS
    const i64 n = i64(largest(select(live, tail.taken, Real(0))));
    const Mask found =
        tail.seek_cycles(job, n + band->n[numbers[trailing_zeros(lane_bits(live))]], live);
    FOR_EACH_LANE(lane, lane_bits(found)) band->n[numbers[lane]] = PROVED_INTERIOR;
    work += n / 4;
    return lane_bits(live && !found);
#else
    return lane_bits(live);
#endif
  }

  INLINE void go_on(const Job& job, Tail& tail, TailBurst result, Index numbers) {
    if (any(result.failed)) give_back(job, tail, result.failed, numbers);
    u64 live = lane_bits(result.moved);
    if (is_search_due(tail, result.moved, __builtin_popcountll(live)))
      live = drop_cycles(job, tail, result.moved, numbers);
    FOR_EACH_LANE(lane, live) {
      copy_lane(waiting, size, &tail, lane);
      samples[size++] = numbers[lane];
    }
  }

  INLINE void run_in_place(const Job& job, int first) {
    const u64 bits = is_handed_over[first / WIDTH];
    if (!bits) return;
    const Mask wanted = mask_of(bits);
    Tail tail = handed_over[first / WIDTH];
    const auto [live, failed] = run_vector(job, tail, wanted, WIDTH / 4);
    blend(band->last_inside[first / WIDTH], wanted, tail.point);
    const Index taken = convert<i32>(select(wanted && !live, tail.taken, Real(0)));
    store(band->n + first, load(band->n + first) + convert<i64>(taken));
    go_on(job, tail, {live, failed}, lane_numbers() + first);
  }

  INLINE void run_waiting(const Job& job) {
    const int count = size;
    size = 0;
    for (int first = 0; first < count; first += WIDTH) {
      Tail tail = waiting[first / WIDTH];
      const Mask wanted = convert<real>(lane_numbers()) < real(count - first);
      const Index numbers = select(wanted, convert<i32>(load(samples + first)), Index(0));
      const auto [live, failed] = run_vector(job, tail, wanted, count > WIDTH ? WIDTH / 2 : 0);
      FOR_EACH_LANE(lane, lane_bits(wanted && !live)) {
        copy_lane(band->last_inside, numbers[lane], &tail.point, lane);
        band->n[numbers[lane]] += i64(tail.taken[lane]);
      }
      go_on(job, tail, {live, failed}, numbers);
    }
  }

  INLINE void leave_stragglers(const Job& job) {
#if PAIRS
    const Mask lanes = convert<real>(lane_numbers()) < real(size);
    if (size > WIDTH || !Stragglers::are(job, waiting[0], lanes)) return;
    for (; size; --size) {
      const int sample = samples[size - 1];
      stragglers.add(waiting[0], size - 1, {band->patch, band->first + sample, band->n[sample]});
      band->n[sample] = RAN_OUT;
    }
#endif
  }

  // Those that fail join the queue.
  __attribute__((noinline)) void run(const Job& job, const Work* shared, Band& band,
                                     Queue& failures) {
    this->shared = shared, this->band = &band, this->failures = &failures;
    size = 0;
    for (int first = 0; first < BAND; first += WIDTH) run_in_place(job, first);
    while (size && !cancelled(shared)) {
      run_waiting(job);
      leave_stragglers(job);
    }
    for (u64& bits : is_handed_over) bits = 0;
  }
};
