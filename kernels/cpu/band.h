// A thread's unit of work: some rows of a patch, whose samples end in any order.
#pragma once
#include "cpu/runtime.h"
#include "finish.h"

constexpr int BAND_ROWS = 16;
constexpr int BAND = BAND_ROWS * SIDE;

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
  int top;
  Point<Real> last_inside[BAND / WIDTH];
  double n[BAND];

  INLINE Complex<Double> offsets(const Job& job, Index sample) const {
    return offset_in(job, *patch, sample & (SIDE - 1), (sample >> trailing_zeros(SIDE)) + top);
  }

  INLINE bool wanted(int sample) const {
    return sample % SIDE < patch->width && top + sample / SIDE < patch->height;
  }

  void begin(const Patch* of, int first_row) {
    patch = of;
    top = first_row;
    for (int i = 0; i < BAND; i += WIDTH) store(n + i, Double(RAN_OUT));
  }

  void end(const Job& job) const {
    for (int i = 0; i < BAND; i += WIDTH) {
      const Complex<Double> c = constant_of(job, offsets(job, lane_numbers() + i));
      const Escape escape{widened(last_inside[i / WIDTH]), load(n + i)};
      finish(job, escape, c, {patch->samples}, top * SIDE + i);
    }
  }
};

// The body of an entry point. `Method::run` settles every wanted sample of its band.
template <class Method>
INLINE void iterate_bands(const Job& job, Work* work, Method& method) {
  [[maybe_unused]] FlushSubnormals flushing;
  constexpr int bands = SIDE / BAND_ROWS;
  for (int piece; take(work, job.patch_count * bands, piece);) {
    method.band.begin(job.patches + piece / bands, piece % bands * BAND_ROWS);
    method.run(job, work);
    method.band.end(job);
  }
}
