// For each lane, a weighted sum of entries of a table of four 16-bit channels.
#pragma once
#include "cpu/lanes.h"

// The vectors run across the channels here: an entry is then one load, where a gather across the
// lanes would take several instructions for each.
struct ChannelSums {
  using Four = float __attribute__((ext_vector_type(4)));
  using Entry = u16 __attribute__((ext_vector_type(4)));
  Four sums[WIDTH] = {};

  template <class Taps>
  INLINE void add(const u64* table, Taps rows, Taps columns) {
    // Through memory, which is much quicker than taking the registers apart.
    asm("" : "+m"(rows), "+m"(columns));
    NO_UNROLL for (int lane = 0; lane < WIDTH; ++lane) {
      Four sum = sums[lane];
      UNROLL for (int j = 0; j < Taps::count; ++j) {
        const Entry* row = reinterpret_cast<const Entry*>(table) + u32(rows.index[j][lane]);
        const auto tap = [&](int i) {
          return __builtin_convertvector(row[u32(columns.index[i][lane])], Four);
        };
        Four across = tap(0) * columns.weight[0][lane];
        UNROLL for (int i = 1; i < Taps::count; ++i) across += tap(i) * columns.weight[i][lane];
        sum += across * rows.weight[j][lane];
      }
      sums[lane] = sum;
      // A turned frame crosses the table's rows, and the hardware does not see that coming.
      __builtin_prefetch(table + u32(rows.index[1][lane]) + u32(columns.index[0][lane]) + 24);
    }
  }

  INLINE Lanes<float> channel(int k) const {
    Lanes<float> lanes;
    UNROLL for (int lane = 0; lane < WIDTH; ++lane) lanes.part[lane / PART][lane % PART] =
        sums[lane][k];
    return lanes;
  }
};
