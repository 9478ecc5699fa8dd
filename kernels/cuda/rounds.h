// Iteration in rounds of bounded work, between which each sample waits in device memory.
//
// The including program has defined a State, and:
//   State begin(job, offset, Outcome&)            a sample's first state
//   void resume(job, State&, budget, Outcome&)    about `budget` more steps
// Either settles the sample by filling in its Outcome.
#pragma once
#include "cuda/outcome.h"

struct Round {
  u8* slots;
  const u32* queue;  // The slots to advance. Null for all of them, in order.
  u32* survivors;    // Out: those that need another round.
  u32* survivor_count;
  i32 first_patch;
  i32 count;
  i32 budget;
};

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

// A warp's 32 slots are 8 by 4 samples: compact, so that they mostly take the same branches.
struct Seat {
  Patch patch;
  int column, row;

  INLINE static Seat of(const Job& job, const Round& round, u32 index) {
    const int lane = index % 32, warp = index % AREA / 32;
    return {job.patches[round.first_patch + index / AREA], warp % (SIDE / 8) * 8 + lane % 8,
            warp / (SIDE / 8) * 4 + lane / 8};
  }

  INLINE bool wanted() const { return column < patch.width && row < patch.height; }
  INLINE Complex<Double> offset(const Job& job) const { return offset_in(job, patch, column, row); }
};

KERNEL measure_slot(i32* bytes) { *bytes = sizeof(Slot); }

KERNEL seed_samples(const Job job, const Round round) {
  const int index = thread_column();
  if (index >= round.count) return;
  const Seat seat = Seat::of(job, round, index);
  Outcome outcome{seat.wanted() ? UNDER_WAY : RAN_OUT};
  const State state = begin(job, seat.offset(job), outcome);
  save(slot_at(round, index), state, outcome);
}

KERNEL advance_samples(const Job job, const Round round) {
  if (thread_column() >= round.count) return;
  const u32 index = round.queue ? round.queue[thread_column()] : thread_column();
  Slot& slot = slot_at(round, index);
  if (slot.n != UNDER_WAY) return;
  State state = slot.state;
  Outcome outcome{UNDER_WAY};
  resume(job, state, round.budget, outcome);
  save(slot, state, outcome);
  if (outcome.n == UNDER_WAY) round.survivors[atomicAdd(round.survivor_count, 1u)] = index;
}

KERNEL finish_samples(const Job job, const Round round) {
  const int index = thread_column();
  if (index >= round.count) return;
  const Seat seat = Seat::of(job, round, index);
  const Slot& slot = slot_at(round, index);
  const Escape escape{widened(slot.last_inside), double(slot.n)};
  finish(job, escape, constant_of(job, seat.offset(job)), {seat.patch.samples},
         seat.row * SIDE + seat.column);
}
