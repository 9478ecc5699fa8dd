// The samples that wait for a stage. A round has PASSES passes through the stages, and each launch
// empties one queue and adds only to others.
#pragma once
#include "cuda/slot.h"

constexpr int STAGES = SETTLED, PASSES = 2;

// Each queue has up to so many parts, or all threads would contend for its ends. A sample always
// waits in the same part, and a block serves one.
constexpr int MOST_PARTS = 64;

// A part is a ring of slots' indexes.
struct Ends {
  u32 taken;
  u32 added;
};

struct Queues {
  Ends* ends;    // Zero at the start of a job.
  u32* rings;
  u32 parts;     // Both are powers of two.
  u32 capacity;
};

struct Queue {
  Ends& ends;
  u32* ring;
  u32 last;

  INLINE static Queue of(const Queues& queues, Stage stage, int pass, u32 part) {
    const u32 number = (stage * PASSES + pass) * queues.parts + (part & (queues.parts - 1));
    return {queues.ends[number], queues.rings + u64(number) * queues.capacity, queues.capacity - 1};
  }

  INLINE void add(u32 index) const { ring[atomicAdd(&ends.added, 1u) & last] = index; }

  INLINE bool take(u32 added, u32& index) const {
    const u32 ticket = atomicAdd(&ends.taken, 1u);
    if (i32(ticket - added) >= 0) return atomicAdd(&ends.taken, ~0u), false;
    index = ring[ticket & last];
    return true;
  }
};
