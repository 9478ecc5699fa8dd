// Iteration in rounds of bounded time, between which each sample waits in device memory. All that
// one round hands to the next stays on the device, so the host can queue rounds without waiting.
//
// The including program has defined PERTURBS, PAIRS, a Slot, and:
//   Stage begin(job, slot, offset, ...)   gives a sample its first state
//   Stage prove(job, slot)                seeks its cycle
//   Advancing; InTail if it PERTURBS; InPairs with PAIRS: a sample in a thread's registers, with
//     load(slot), save(slot)
//     Stage resume(job, slot)             a few dozen more steps; if it leaves, the slot has it
#pragma once
#include "cuda/queues.h"

// What is left to do of the batch under way.
constexpr i32 SEEDING = 0, ITERATING = 1, SEARCHING = 2;

// Zero at the start of a job.
struct Control {
  i32 patches_left;  // Out, for the host.
  i32 first_patch;   // Of the batch under way.
  i32 phase;
  i32 rounds;            // That it has had.
  u32 has_squares_left;  // Each of these is set by any thread that leaves work for the next round.
  u32 has_samples_left;
  u32 has_searches_left;
  u32 searched;  // The samples whose search for a cycle has been taken up.
};

struct Round {
  Control* control;
  u8* slots;
  u8* squares;   // If it PERTURBS.
  u8* searches;  // With INTERIOR, one for each thread that searches; zero at first.
  Queues queues;
  i32 batch;   // In patches.
  u32 cycles;  // After which a thread takes no further step.
};

INLINE u32 batch_samples(const Job& job, const Round& round) {
  return min(round.batch, job.patch_count - round.control->first_patch) * AREA;
}

INLINE Slot& slot_at(const Round& round, u32 index) {
  return reinterpret_cast<Slot*>(round.slots)[index];
}

struct SampleLocation {
  Patch patch;
  int number;

  INLINE static SampleLocation of(const Job& job, const Round& round, u32 index) {
    return {job.patches[round.control->first_patch + index / AREA], int(index % AREA)};
  }

  INLINE SampleBlock samples() const { return {patch.samples}; }
  INLINE int sample() const { return index_of(number); }
  INLINE bool wanted() const { return is_wanted(patch, number); }
  INLINE bool proved() const { return is_in_proved_square(patch, number); }
  INLINE Complex<Real> offset(const Job& job) const { return offset_in(job, patch, number); }
  INLINE Complex<Real> middle(const Job& job) const { return middle_of(job, patch, number); }
};

#if PERTURBS
// Where a square waits between rounds.
struct SquareSlot {
  Square square;
  bool is_under_way;
  Expander expander;

  INLINE static SquareSlot& of_sample(const Round& round, u32 index) {
    return reinterpret_cast<SquareSlot*>(round.squares)[index / SQUARE_AREA];
  }
};

// A thread for each square.
KERNEL expand_squares(const Job job, const Round round) {
  const u32 index = thread_column() * SQUARE_AREA;
  if (round.control->phase != SEEDING || index >= batch_samples(job, round)) return;
  const Deadline deadline = Deadline::after(round.cycles);
  SquareSlot& slot = SquareSlot::of_sample(round, index);
  const auto location = [&]() INLINED { return SampleLocation::of(job, round, index); };
  Expander expander;
  if (round.control->rounds) {
    if (!slot.is_under_way) return;
    expander = slot.expander;
  } else {
    expander.begin(job, location().middle(job), location().wanted(), location().proved(),
                   &slot.square);
  }
  for (bool has_time = true; has_time && expander.is_under_way(); has_time = !deadline.passed())
    expander.advance(job, &slot.square);
  if (!(slot.is_under_way = expander.is_under_way()))
    return expander.end(job, location().middle(job), location().wanted(), &slot.square);
  slot.expander = expander;
  round.control->has_squares_left = true;
}
#endif

KERNEL seed_samples(const Job job, const Round round) {
  const u32 index = thread_column();
  const Control& control = *round.control;
  if (control.phase != SEEDING || control.has_squares_left || index >= batch_samples(job, round))
    return;
#if PERTURBS
  const Square& square = SquareSlot::of_sample(round, index).square;
  if (square.is_far()) return;
#endif
  const SampleLocation location = SampleLocation::of(job, round, index);
  Slot& slot = slot_at(round, index);
  const Complex<Real> offset = slot.offset = location.offset(job);
  if (!location.wanted()) return void(slot.settle(RAN_OUT));
#if PERTURBS
  const Stage next = begin(job, slot, offset, square.start, location.number);
#else
  const Stage next = location.proved() ? slot.settle(PROVED_INTERIOR) : begin(job, slot, offset);
#endif
  if (next != SETTLED) Queue::of(round.queues, next, 0, index / WARP).add(index);
}

// Once a queue is empty, a warp's lanes fall idle one by one. After so many moves the rest leave
// their samples for the next pass, which packs them into full warps. Each round waits twice as
// long.
constexpr int FIRST_PATIENCE = 4;

// A fixed number of threads, each of which takes the next sample as soon as its own has left the
// stage. So a warp's lanes stay at work, however unlike their counts are.
template <class Sample>
INLINE void run_stage(const Job& job, const Round& round, int pass) {
  constexpr Stage stage = Sample::stage;
  const Deadline deadline = Deadline::after(round.cycles);
  const Queue queue = Queue::of(round.queues, stage, pass, blockIdx.x);
  const u32 added = queue.ends.added;
  const auto pass_on = [&](u32 index, Stage next) INLINED {
    if (stage < IN_TAIL && next > stage && is_tail(next))
      return Queue::of(round.queues, next, pass, index / WARP).add(index);
    const int next_pass = next > stage ? pass : pass + 1;
    Queue::packed(round.queues, next, next_pass).add(index);
    if (next_pass == PASSES) round.control->has_samples_left = true;
  };
  int patience = FIRST_PATIENCE << min(round.control->rounds, 20);
  Sample sample;
  u32 index;
  bool is_busy = false, may_take = true;
  do {
    if (!is_busy && may_take) {
      is_busy = may_take = queue.take(added, index);
      if (is_busy) sample.load(slot_at(round, index));
    }
    patience -= __any_sync(~0u, !is_busy);
    if (is_busy) {
      Slot& slot = slot_at(round, index);
      const Stage next = sample.resume(job, slot);
      may_take = patience > 0 && !deadline.passed();
      is_busy = next == stage && may_take;
      if (!is_busy && next == stage) sample.save(slot);
      if (!is_busy && next != SETTLED) pass_on(index, next);
    }
  } while (__any_sync(~0u, may_take));
  while (queue.take(added, index)) pass_on(index, stage);
}

KERNEL advance_samples(const Job job, const Round round, i32 pass) {
  run_stage<Advancing>(job, round, pass);
}

#if PERTURBS
KERNEL advance_tails(const Job job, const Round round, i32 pass) {
  run_stage<InTail>(job, round, pass);
}
#endif

#if PAIRS
KERNEL advance_pairs(const Job job, const Round round, i32 pass) {
  run_stage<InPairs>(job, round, pass);
}
#endif

struct Proving {
  static constexpr Stage stage = PROVING;

  INLINE void load(const Slot&) {}
  INLINE void save(Slot&) const {}
  INLINE Stage resume(const Job& job, Slot& slot) { return prove(job, slot); }
};

KERNEL prove_cycles(const Job job, const Round round, i32 pass) {
  run_stage<Proving>(job, round, pass);
}

INLINE bool is_settled(const Control& control) {
  return !control.has_squares_left && !control.has_samples_left;
}

KERNEL finish_samples(const Job job, const Round round) {
  const u32 index = thread_column();
  const Control& control = *round.control;
  if (!is_settled(control) || control.phase == SEARCHING || index >= batch_samples(job, round))
    return;
  const SampleLocation location = SampleLocation::of(job, round, index);
  if (INTERIOR) store_cycle({0, 0}, location.samples(), location.sample());
#if PERTURBS
  if (const Square& square = SquareSlot::of_sample(round, index).square; square.is_far())
    return square.finish(job, location.number, location.samples(), location.sample());
#endif
  const Slot& slot = slot_at(round, index);
  finish(job, slot.last_inside, slot.n, slot.offset, location.samples(), location.sample());
}

#if INTERIOR
// A thread's search for a sample's cycle. It waits in device memory between rounds.
struct Search {
  bool is_under_way;
  u32 index;
  CycleSearch<Walker> state;

  // Takes up the next sample, which may need no search. False if none is left.
  INLINE bool take(const Job& job, const Round& round) {
    index = atomicAdd(&round.control->searched, 1u);
    if (index >= batch_samples(job, round)) return false;
    const SampleLocation location = SampleLocation::of(job, round, index);
    is_under_way = location.wanted() && is_interior(location.samples(), location.sample());
    state.cycle = {0, 0};
    if (is_under_way) state.begin(job, Walker::of(job, location.offset(job)), true);
    return true;
  }

  INLINE void advance(const Job& job, const Round& round) {
    is_under_way = state.advance(job);
    if (is_under_way) return;
    const SampleLocation location = SampleLocation::of(job, round, index);
    store_cycle(state.cycle, location.samples(), location.sample());
  }
};

// Once the batch is finished. The threads take samples as those of `advance_samples` do.
KERNEL search_cycles(const Job job, const Round round) {
  if (!is_settled(*round.control)) return;
  const Deadline deadline = Deadline::after(round.cycles);
  Search& saved = reinterpret_cast<Search*>(round.searches)[thread_column()];
  Search search = saved;
  bool has_work = true, has_time = true;
  do {
    if (has_work && has_time && !search.is_under_way) has_work = search.take(job, round);
    __syncwarp();
    if (search.is_under_way && has_time) search.advance(job, round);
    has_time = !deadline.passed();
  } while (__any_sync(~0u, has_work && has_time));
  saved = search;
  if (has_work) round.control->has_searches_left = true;
}
#endif

// What only the compiler knows. A record that the program lacks has no bytes.
struct RecordSizes {
  i32 slot;
  i32 square;
  i32 search;
  i32 has_pairs;  // Whether tails have a stage in pairs of floats.
};

KERNEL measure_records(RecordSizes* sizes) {
  sizes->slot = sizeof(Slot);
  sizes->square = sizes->search = 0;
  sizes->has_pairs = PAIRS;
#if PERTURBS
  sizes->square = sizeof(SquareSlot);
#endif
#if INTERIOR
  sizes->search = sizeof(Search);
#endif
}

// One thread, after the other kernels.
KERNEL end_round(const Job job, const Round round) {
  Control& control = *round.control;
  shift_to_next_round(round.queues);
  if (is_settled(control) && !control.has_searches_left) {
    const i32 first = control.first_patch + batch_samples(job, round) / AREA;
    control = {job.patch_count - first, first};
    return;
  }
  const i32 phase = control.has_squares_left   ? SEEDING
                    : control.has_samples_left ? ITERATING
                                               : SEARCHING;
  control = {job.patch_count - control.first_patch,
             control.first_patch,
             phase,
             control.rounds + 1,
             false,
             false,
             false,
             control.searched};
}
