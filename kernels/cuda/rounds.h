// Iteration in rounds of bounded time, between which each sample waits in device memory. All that
// one round hands to the next stays on the device, so the host can queue rounds without waiting.
//
// The including program has defined a State, and:
//   State begin(job, offset, Outcome&)    a sample's first state
//   void resume(job, State&, Outcome&)    a few dozen more steps
// Either settles the sample by filling in its Outcome.
#pragma once
#include "cuda/outcome.h"

// The waiting samples are dealt out to this many queues, or all threads would contend for one.
constexpr int QUEUES = 64;

// Zero at the start of a job.
struct Control {
  i32 patches_left;    // Out, for the host.
  i32 first_patch;     // Of the batch under way.
  u32 waiting;         // Its samples that the last round left; 0 before its first round.
  u32 survivors;       // Those that this round leaves.
  i32 parity;          // Which half of `lists` holds those that wait.
  i32 is_searching;    // Whether its samples are finished, and only their cycles are left.
  u32 searched;        // The samples whose search for a cycle has been taken up.
  u32 search_stopped;  // The threads that this round stops before the searches are done.
  u32 taken[64];       // From each queue.
};
static_assert(sizeof(Control::taken) == QUEUES * sizeof(u32));

struct Round {
  Control* control;
  u8* slots;
  u32* lists;    // Of slots: two, each with room for a batch.
  u8* searches;  // With INTERIOR, one for each thread that searches; zero at first.
  i32 batch;     // In patches.
  u32 cycles;    // After which a thread takes no further step.
};

INLINE u32 batch_samples(const Job& job, const Round& round) {
  return min(round.batch, job.patch_count - round.control->first_patch) * AREA;
}

INLINE bool is_searching(const Round& round) { return INTERIOR && round.control->is_searching; }

INLINE u32* list_of(const Round& round, int parity) {
  return round.lists + parity * round.batch * AREA;
}

struct Slot {
  i64 n;
  union {
    State state;  // While n is UNDER_WAY.
    Point<Real> last_inside;
  };
};

INLINE Slot& slot_at(const Round& round, u32 index) {
  return reinterpret_cast<Slot*>(round.slots)[index];
}

INLINE void save(Slot& slot, const State& state, const Outcome& outcome) {
  slot.n = outcome.n;
  if (outcome.n == UNDER_WAY) {
    slot.state = state;
  } else {
    slot.last_inside = outcome.last_inside;
  }
}

// A warp's 32 slots are 8 by 4 samples: compact, so that they tend to take the same branches.
struct SampleLocation {
  Patch patch;
  int column, row;

  INLINE static SampleLocation of(const Job& job, const Round& round, u32 index) {
    const int lane = index % 32, warp = index % AREA / 32;
    return {job.patches[round.control->first_patch + index / AREA],
            warp % (SIDE / 8) * 8 + lane % 8, warp / (SIDE / 8) * 4 + lane / 8};
  }

  INLINE SampleBlock samples() const { return {patch.samples}; }
  INLINE int sample() const { return row * SIDE + column; }
  INLINE bool wanted() const { return column < patch.width && row < patch.height; }
  INLINE Complex<Double> offset(const Job& job) const { return offset_in(job, patch, column, row); }
};

KERNEL seed_samples(const Job job, const Round round) {
  const u32 index = thread_column();
  if (round.control->waiting || is_searching(round) || index >= batch_samples(job, round)) return;
  const SampleLocation location = SampleLocation::of(job, round, index);
  Outcome outcome{location.wanted() ? UNDER_WAY : RAN_OUT};
  const State state = begin(job, location.offset(job), outcome);
  save(slot_at(round, index), state, outcome);
}

// A block's share of the samples that wait: one stretch of 32 in every few.
struct Queue {
  const Round& round;
  const u32* list;  // Null for all the slots, in order.
  u32 length, number, count;

  INLINE static Queue of(const Job& job, const Round& round) {
    const Control& control = *round.control;
    const u32 count = min(i32(gridDim.x), QUEUES);
    return {round, control.waiting ? list_of(round, control.parity) : nullptr,
            control.waiting ? control.waiting : batch_samples(job, round), blockIdx.x % count,
            count};
  }

  INLINE bool take(u32& index) const {
    for (;;) {
      const u32 ticket = atomicAdd(round.control->taken + number, 1u);
      const u32 position = (ticket / 32 * count + number) * 32 + ticket % 32;
      if (position >= length) return false;
      index = list ? list[position] : position;
      if (slot_at(round, index).n == UNDER_WAY) return true;
    }
  }
};

INLINE void leave_for_next_round(const Round& round, u32 index) {
  list_of(round, !round.control->parity)[atomicAdd(&round.control->survivors, 1u)] = index;
}

// A fixed number of threads, each of which takes the next sample as soon as its own is settled. So
// a warp's lanes stay at work, however unlike their counts are.
KERNEL advance_samples(const Job job, const Round round) {
  if (is_searching(round)) return;
  const Deadline deadline = Deadline::after(round.cycles);
  const Queue queue = Queue::of(job, round);
  State state;
  u32 index;
  bool is_busy = false, may_take = true;
  do {
    if (!is_busy && may_take) {
      is_busy = may_take = queue.take(index);
      if (is_busy) state = slot_at(round, index).state;
    }
    __syncwarp();
    if (is_busy) {
      Outcome outcome{UNDER_WAY};
      resume(job, state, outcome);
      may_take = !deadline.passed();
      is_busy = outcome.n == UNDER_WAY && may_take;
      if (!is_busy) save(slot_at(round, index), state, outcome);
      if (!is_busy && outcome.n == UNDER_WAY) leave_for_next_round(round, index);
    }
  } while (__any_sync(~0u, may_take));
  while (queue.take(index)) leave_for_next_round(round, index);
}

KERNEL finish_samples(const Job job, const Round round) {
  const u32 index = thread_column();
  if (round.control->survivors || is_searching(round) || index >= batch_samples(job, round)) return;
  const SampleLocation location = SampleLocation::of(job, round, index);
  const Slot& slot = slot_at(round, index);
  finish(job, slot.last_inside, double(slot.n), constant_of(job, location.offset(job)),
         location.samples(), location.sample());
  if (INTERIOR) store_cycle({0, 0}, location.samples(), location.sample());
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
  if (round.control->survivors) return;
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
  if (has_work) atomicAdd(&round.control->search_stopped, 1u);
}
#endif

KERNEL measure_records(i32* bytes) {
  bytes[0] = sizeof(Slot);
  bytes[1] = 0;
#if INTERIOR
  bytes[1] = sizeof(Search);
#endif
}

// One thread, after the other kernels.
KERNEL end_round(const Job job, const Round round) {
  Control& control = *round.control;
  control.is_searching = control.search_stopped > 0;
  if (!control.survivors && !control.is_searching) {
    control.first_patch += batch_samples(job, round) / AREA;
    control.searched = 0;
  }
  control.patches_left = job.patch_count - control.first_patch;
  control.waiting = control.survivors;
  control.survivors = control.search_stopped = 0;
  control.parity = !control.parity;
  for (u32& taken : control.taken) taken = 0;
}
