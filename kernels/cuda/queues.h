// The samples that wait for a stage. A round has PASSES passes through the stages, and each launch
// empties one queue and adds only to others. The queues of pass PASSES are the next round's first.
#pragma once
#include "cuda/slot.h"

constexpr int STAGES = SETTLED, PASSES = 2;

// A queue has several parts, or all threads would contend for its ends. A block serves one.
struct Ends {
  u32 taken;
  u32 added;
  u32 dealt;  // In the first part: see `Queue::packed`.
};

struct Queues {
  Ends* ends;    // By pass, stage and part. Zero at the start of a job.
  u32* indexes;  // Of slots, in the same order. Every other pass has the same room.
  u32 parts;     // A power of two.
  u32 capacity;  // Of a part.
};

// One part.
struct Queue {
  Ends& ends;
  u32* indexes;

  INLINE static Queue of(const Queues& queues, Stage stage, int pass, u32 part) {
    const u32 in_pass = stage * queues.parts + (part & (queues.parts - 1)),
              all = STAGES * queues.parts;
    return {queues.ends[pass * all + in_pass],
            queues.indexes + u64((pass & 1) * all + in_pass) * queues.capacity};
  }

  // For when few samples are left. Each part gets a full warp of them before the next gets any.
  INLINE static Queue packed(const Queues& queues, Stage stage, int pass) {
    return of(queues, stage, pass, atomicAdd(&of(queues, stage, pass, 0).ends.dealt, 1u) / 32);
  }

  INLINE void add(u32 index) const { indexes[atomicAdd(&ends.added, 1u)] = index; }

  INLINE bool take(u32 added, u32& index) const {
    const u32 ticket = atomicAdd(&ends.taken, 1u);
    if (ticket < added) index = indexes[ticket];
    return ticket < added;
  }
};

INLINE void shift_to_next_round(const Queues& queues) {
  const u32 all = STAGES * queues.parts;
  NO_UNROLL for (Ends* ends = queues.ends; ends < queues.ends + all; ++ends) {
    ends[0] = ends[PASSES * all];
    UNROLL for (int pass = 1; pass <= PASSES; ++pass) ends[pass * all] = {};
  }
}
