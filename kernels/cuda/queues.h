// The samples that wait for a stage. A round has PASSES passes through the stages, and each launch
// empties one queue and adds only to others. The queues of pass PASSES are the next round's first.
#pragma once
#include "cuda/slot.h"

constexpr int STAGES = SETTLED, PASSES = 4;

// A queue has several parts, or all threads would contend for its ends. A block serves one.
struct Ends {
  u32 taken;
  u32 added;
  u32 dealt;  // In the first part: see `Queue::packed`.
};

struct Queues {
  Ends* ends;    // By pass, stage and part. Zero at the start of a job.
  u32* indexes;  // Of slots. Every other pass has the same room.
  u32 parts;     // A power of two.
  u32 capacity;  // Of a part.
};

// One part.
struct Queue {
  Ends& ends;
  u32* indexes;

  // A part gets its own share of the samples, or as many that are dealt to it. Only tails come both
  // ways at once, so they have twice the room, after that of the other stages.
  INLINE static Queue of(const Queues& queues, Stage stage, int pass, u32 part) {
    const u32 own = part & (queues.parts - 1), in_stage = (pass & 1) * queues.parts + own;
    const u32 place = is_tail(stage) ? (stage == IN_TAIL ? 4 : 8) * queues.parts + 2 * in_stage
                                     : (stage == PROVING) * 2 * queues.parts + in_stage;
    return {queues.ends[(pass * STAGES + stage) * queues.parts + own],
            queues.indexes + u64(place) * queues.capacity};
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
