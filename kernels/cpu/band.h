// A thread's unit of work: some rows of a patch, whose samples end in any order.
#pragma once
#include "cpu/runtime.h"
#include "interior.h"

// The including program has defined BAND_ROWS, the most that a band may have.
constexpr int BAND = BAND_ROWS * SIDE;
constexpr int FEWEST_ROWS = 16;

// Copies one lane between arrays of structs that are made of Reals.
template <class State>
INLINE void copy_lane(State* to, int to_lane, const State* from, int from_lane) {
  real* target = reinterpret_cast<real*>(to + u32(to_lane) / WIDTH) + u32(to_lane) % WIDTH;
  const real* source = reinterpret_cast<const real*>(from + u32(from_lane) / WIDTH);
  UNROLL for (u32 i = 0; i < sizeof(State) / sizeof(real); i += WIDTH) {
    target[i] = source[i + u32(from_lane) % WIDTH];
  }
}

#define FOR_EACH_LANE(lane, bits) \
  for (u64 left = bits, lane; left && (lane = trailing_zeros(left), true); left &= left - 1)

struct Band {
  const Patch* patch;
  int top, size;
  Point<Real> last_inside[BAND / WIDTH];
  double n[BAND];

  INLINE Complex<Double> offsets(const Job& job, Index sample) const {
    return offset_in(job, *patch, sample & (SIDE - 1), (sample >> trailing_zeros(SIDE)) + top);
  }

  INLINE bool wanted(int sample) const {
    return sample % SIDE < patch->width && top + sample / SIDE < patch->height;
  }

  INLINE Mask wanted(Index samples) const {
    const Real column = convert<real>(samples & (SIDE - 1)),
               row = convert<real>(samples >> trailing_zeros(SIDE));
    return column < real(patch->width) && row < real(patch->height - top);
  }

  void begin(const Patch* of, int first_row, int rows) {
    patch = of;
    top = first_row;
    size = rows * SIDE;
  }

  void end(const Job& job, const Work* work) const {
    for (int i = 0; i < size; i += WIDTH) {
      const Complex<Double> offset = offsets(job, lane_numbers() + i);
      finish(job, last_inside[i / WIDTH], load(n + i), constant_of(job, offset), {patch->samples},
             top * SIDE + i);
#if INTERIOR
      if (cancelled(work)) return;
      store_cycles<Walker>(job, offset, wanted(lane_numbers() + i), {patch->samples},
                           top * SIDE + i);
#endif
    }
  }
};

// The body of an entry point. `Method::run` decides every wanted sample of its band.
template <class Method>
INLINE void iterate_bands(const Job& job, Work* work, Method& method) {
  [[maybe_unused]] FlushSubnormals flushing;
  // A large band keeps more lanes busy, but a small job needs small ones to keep all cores busy.
  const int rows = job.patch_count < 16 * work->threads ? FEWEST_ROWS : BAND_ROWS,
            bands = SIDE / rows;
  for (int piece; take(work, job.patch_count * bands, piece);) {
    method.band.begin(job.patches + piece / bands, piece % bands * rows, rows);
    method.run(job, work);
    method.band.end(job, work);
  }
}
