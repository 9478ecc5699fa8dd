// A thread's unit of work: some rows of a patch, whose samples end in any order.
#pragma once
#include "cpu/runtime.h"
#include "iterate/interior.h"

// The including program has defined the fewest rows that a band may have, and the most.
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

// Replaces some lanes of such a struct.
template <class State>
INLINE void blend(State& to, Mask lanes, const State& from) {
  if (!any(!lanes)) return void(to = from);
  Real* target = reinterpret_cast<Real*>(&to);
  const Real* source = reinterpret_cast<const Real*>(&from);
  UNROLL for (u32 i = 0; i < sizeof(State) / sizeof(Real); ++i) target[i] =
      select(lanes, source[i], target[i]);
}

// The inverse of `lane_bits`.
INLINE Mask mask_of(u64 bits) {
  const Index half = select(lane_numbers() < 32, Index(i32(bits)), Index(i32(bits >> 32)));
  return convert<real>(half >> (lane_numbers() & 31) & 1) > real(0);
}

// Its samples count from its first one's number in the patch.
struct Band {
  const Patch* patch;
  int first, size, prefetched;
  u64 finished;  // The squares whose outputs have been written.
  Point<Real> last_inside[BAND / WIDTH];
  i64 n[BAND];

  INLINE Complex<Real> offsets(const Job& job, Index samples) const {
    return offset_in(job, *patch, samples + first);
  }

  INLINE Mask wanted(Index samples) const { return is_wanted(*patch, samples + first); }
  INLINE Mask proved(Index samples) const { return is_in_proved_square(*patch, samples + first); }

  // During work that leaves the memory idle. A lesser band's outputs do not lie together.
  INLINE void prefetch_some_outputs() {
    constexpr int LINE = 64, LINES = 16;
    if (BAND < AREA || prefetched == SAMPLE_BYTES * AREA) return;
    UNROLL for (int i = 0; i < LINES; ++i)
        __builtin_prefetch(patch->samples + prefetched + i * LINE, 1, 2);
    prefetched += LINES * LINE;
  }

  void begin(const Patch* of, int first_row, int rows) {
    patch = of;
    first = first_row * SIDE;
    size = rows * SIDE;
    finished = prefetched = 0;
  }

  void end(const Job& job, const Work* work) const {
    for (int i = 0; i < size; i += WIDTH) {
      const Complex<Real> offset = offsets(job, lane_numbers() + i);
      const int index = index_of(first + i);
      if (!(finished >> i / SQUARE_AREA & 1))
        finish(job, last_inside[i / WIDTH], load(n + i), offset, {patch->samples}, index);
#if INTERIOR
      if (cancelled(work)) return;
      store_cycles<Walker>(job, offset, wanted(lane_numbers() + i), {patch->samples}, index);
#endif
    }
  }
};

// `Method::run` decides the wanted samples of its band, and `after` is called once that has ended.
template <class Method, class After>
INLINE void iterate_bands(const Job& job, Work* work, Method& method, After after) {
  // A large band keeps more lanes busy, but a small job needs small ones to keep all cores busy.
  const int rows = job.patch_count < 16 * work->threads ? FEWEST_ROWS : BAND_ROWS,
            bands = SIDE / rows;
  __atomic_store_n(&work->pieces, job.patch_count * bands, __ATOMIC_RELAXED);
  for (int piece; take(work, job.patch_count * bands, piece);) {
    method.band.begin(job.patches + piece / bands, piece % bands * rows, rows);
    method.run(job, work);
    method.band.end(job, work);
    after();
  }
}
