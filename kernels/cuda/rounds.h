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
  i32 patches_left;  // Out, for the host.
  i32 first_patch;   // Of the batch under way.
  u32 waiting;       // Its samples that the last round left; 0 before its first round.
  u32 survivors;     // Those that this round leaves.
  i32 parity;        // Which half of `lists` holds those that wait.
  u32 taken[64];     // From each queue.
};
static_assert(sizeof(Control::taken) == QUEUES * sizeof(u32));

struct Round {
  Control* control;
  u8* slots;
  u32* lists;  // Of slots: two, each with room for a batch.
  i32 batch;   // In patches.
  u32 cycles;  // After which a thread takes no further step.
};

INLINE u32 batch_samples(const Job& job, const Round& round) {
  return min(round.batch, job.patch_count - round.control->first_patch) * AREA;
}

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

  INLINE bool wanted() const { return column < patch.width && row < patch.height; }
  INLINE Complex<Double> offset(const Job& job) const { return offset_in(job, patch, column, row); }
};

KERNEL measure_slot(i32* bytes) { *bytes = sizeof(Slot); }

KERNEL seed_samples(const Job job, const Round round) {
  const u32 index = thread_column();
  if (round.control->waiting || index >= batch_samples(job, round)) return;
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
  if (round.control->survivors || index >= batch_samples(job, round)) return;
  const SampleLocation location = SampleLocation::of(job, round, index);
  const Slot& slot = slot_at(round, index);
  const Complex<Double> offset = location.offset(job);
  const SampleBlock out{location.patch.samples};
  const int sample = location.row * SIDE + location.column;
  finish(job, slot.last_inside, double(slot.n), constant_of(job, offset), out, sample);
#if INTERIOR
  store_cycles<Walker>(job, offset, location.wanted(), out, sample);
#endif
}

// One thread, after the other three kernels.
KERNEL end_round(const Job job, const Round round) {
  Control& control = *round.control;
  if (!control.survivors) control.first_patch += batch_samples(job, round) / AREA;
  control.patches_left = job.patch_count - control.first_patch;
  control.waiting = control.survivors;
  control.survivors = 0;
  control.parity = !control.parity;
  for (u32& taken : control.taken) taken = 0;
}
