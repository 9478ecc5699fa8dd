// Samples that wait at the start of the critical orbit, where any of one phase can form a packet.
#pragma once
#include "cpu/band.h"
#include "packet.h"

// What the scheduler knows of a sample that waits.
struct LaneState {
  i64 n;  // Its iteration number.
  int sample;
  int phase;
};

// A Delta made of Reals alone, so that lanes can be moved one by one.
struct Parked {
  Scaled<Complex<Real>> z;
#if !JULIA
  Complex<Real> c;  // In units of 2^job.exponent.
#endif
  Magnitude<Real> gain;
#if DISTANCE
  Scaled<Linear<Real>> d;
#else
  Real gain_to_spacing;
#endif
#if TEXTURED
  Texture<Real> texture;
#endif

  INLINE static Parked from(const Job& job, const Delta& delta) {
    Parked parked{normalized(scaled(delta.z))};
#if !JULIA
    parked.c = unscaled(Block<Complex<Real>>{delta.c.m, delta.c.e - job.exponent});
#endif
    copy_outputs(parked, delta);
    return parked;
  }

  INLINE Delta delta(const Job& job) const {
    const real e = largest(z.e);
    Delta delta{{at_exponent(z, Real(e)), e}, zero()};
#if !JULIA
    delta.c = normalized(Block<Complex<Real>>{c, job.exponent});
#endif
    copy_outputs(delta, *this);
    return delta;
  }

  template <class To, class From>
  INLINE static void copy_outputs(To& to, const From& from) {
    to.gain = from.gain;
#if DISTANCE
    to.d = from.d;
#else
    to.gain_to_spacing = from.gain_to_spacing;
#endif
#if TEXTURED
    to.texture = from.texture;
#endif
  }
};

struct Queue {
  Parked deltas[BAND / WIDTH];
  LaneState states[BAND];
  real log_size[BAND];
  u16 order[BAND];
  int size;

  __attribute__((noinline)) void add(const Job& job, u64 lanes, const Delta& delta, const Count& n,
                                     const Index& samples, int phase) {
    const Parked waiting = Parked::from(job, delta);
    const Real squared = norm(waiting.z.m);
    const Real log_z = fma(exponent_of(squared) + mantissa_of(squared), Real(0.5), waiting.z.e);
    FOR_EACH_LANE(lane, lanes) {
      copy_lane(deltas, size, &waiting, lane);
      log_size[size] = log_z[lane];
      states[size++] = {n[lane], samples[lane], phase};
    }
  }

  // By phase, and then by |z|: samples of like size take the same skips, and leave the reference at
  // the same time.
  void sort() {
    u16 keys[BAND], by_low_byte[BAND];
    for (int i = 0; i < size; ++i) {
      // The leading bits of a float order it finely near 0, and coarsely but rightly far from it.
      keys[i] = u32(as_bits(float(max(real(32) - log_size[i], real(32))))) >> 12;
      keys[i] -= u16(u32(as_bits(32.0f)) >> 12);
      order[i] = i;
    }
    if (size <= FEW) {
      sort_by_insertion(keys);
    } else {
      sort_by_byte(keys, 0, order, by_low_byte);
      sort_by_byte(keys, 8, by_low_byte, order);
    }
    if (!HYBRID) return;
    for (int i = 0; i < size; ++i) keys[i] = states[i].phase, by_low_byte[i] = order[i];
    sort_by_byte(keys, 0, by_low_byte, order);
  }

  static constexpr int FEW = 40;

  INLINE void sort_by_insertion(const u16* keys) {
    for (int i = 1, j; i < size; order[j] = i++) {
      for (j = i; j && keys[order[j - 1]] > keys[i]; --j) order[j] = order[j - 1];
    }
  }

  INLINE void sort_by_byte(const u16* keys, int shift, const u16* from, u16* to) const {
    u16 starts[257];
    UNROLL for (u16& start : starts) start = 0;
    for (int i = 0; i < size; ++i) ++starts[(keys[i] >> shift & 255) + 1];
    for (int byte = 1, sum = 0; byte <= 256; ++byte) starts[byte] = sum += starts[byte];
    for (int i = 0; i < size; ++i) to[starts[keys[from[i]] >> shift & 255]++] = from[i];
  }
};
