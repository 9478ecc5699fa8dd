// Runs a band's tails. Each vector of them goes on until most of its lanes are idle, and the rest
// are packed into new ones.
#pragma once
#include "cpu/queue.h"
#include "tail.h"

// `finish` repeats a last burst, so only an old tail takes long ones.
constexpr int TAIL_BURST = SINGLE ? 12 : 8, OLD_BURST = 48, OLD_TAIL = 256;

struct Tails {
  Tail handed_over[BAND / WIDTH];  // By sample.
  u64 is_handed_over[BAND / WIDTH];
  Tail waiting[BAND / WIDTH];
  u16 samples[BAND];
  int size;
  i64 work;  // In steps of a vector.

  const Work* shared;
  Band* band;
  Queue* failures;

  INLINE TailBurst run_vector(const Job& job, Tail& tail, Mask live, int left) {
    // An old vector is worth packing again as soon as a few lanes are idle.
    Mask failed(false);
    for (int taken = 0;;) {
      const bool is_old = !ANALYTIC && taken >= OLD_TAIL;
      const int steps = whole_cycles(is_old ? OLD_BURST : TAIL_BURST);
      const TailBurst result = burst(job, tail, live, 0, steps);
      work += steps, taken += is_old ? 0 : steps;
      live = result.moved && tail.taken < longest_tail(job);
      failed = failed || result.failed || (result.moved && !live);
      const int busy = __builtin_popcountll(lane_bits(live));
      if (busy <= (is_old && left ? WIDTH * 7 / 8 : left) || cancelled(shared)) break;
    }
    return {live, failed};
  }

  INLINE void wait(const Tail& tail, int lane, int sample) {
    copy_lane(waiting, size, &tail, lane);
    samples[size++] = sample;
  }

  // Once the band has their iteration numbers.
  __attribute__((noinline)) void give_back(const Job& job, const Tail& tail, const Mask& lanes,
                                           const Index& numbers) {
    const Delta delta = tail.resumed(job, band->offsets(job, numbers), lanes);
    failures->add(job, lane_bits(lanes), delta, gather(band->n, numbers), numbers, 0,
                  zero_index(job, 0));
    FOR_EACH_LANE(lane, lane_bits(lanes)) band->n[numbers[lane]] = RAN_OUT;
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
    if (any(failed)) give_back(job, tail, failed, lane_numbers() + first);
    FOR_EACH_LANE(lane, lane_bits(live)) wait(tail, lane, first + lane);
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
      if (any(failed)) give_back(job, tail, failed, numbers);
      FOR_EACH_LANE(lane, lane_bits(live)) wait(tail, lane, numbers[lane]);
    }
  }

  // Those that fail join the queue.
  __attribute__((noinline)) void run(const Job& job, const Work* shared, Band& band,
                                     Queue& failures) {
    this->shared = shared, this->band = &band, this->failures = &failures;
    size = 0;
    for (int first = 0; first < BAND; first += WIDTH) run_in_place(job, first);
    while (size && !cancelled(shared)) run_waiting(job);
    for (u64& bits : is_handed_over) bits = 0;
  }
};
