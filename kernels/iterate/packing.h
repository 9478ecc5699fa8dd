// Samples in the order in which they compress well, to be kept on disk. Each word of 32 bits
// becomes its difference from the one above, and each byte of those has a plane for all the
// patches.
#pragma once
#include "math/elementary.h"
#include "iterate/samples.h"

struct Address {
  u8* samples;  // Null for a patch that is not wanted.
};

struct Packing {
  const Address* patches;
  u8* planes;  // By word, byte and patch, AREA each.
  i32 patch_count;
};

// Some neighbouring columns of one word of a patch. A count has two words, and a float one.
struct Columns {
  i32* words;
  int stride;
  u8* bytes;
  int plane_bytes;

  INLINE static Columns at(const Packing& job, int x, int patch) {
    const int word = x / SIDE, column = x % SIDE, plane_bytes = job.patch_count * AREA;
    return {reinterpret_cast<i32*>(job.patches[patch].samples) +
                (word < 2 ? 2 * column + word : word * AREA + column),
            word < 2 ? 2 : 1, job.planes + 4 * word * plane_bytes + patch * AREA + column,
            plane_bytes};
  }
};

// The sign goes last, so that a small difference has leading zeros, and one of rounded
// numbers trailing zeros. The least integer is the one whose magnitude is 0.
INLINE Index sign_and_magnitude(Lanes<u32> difference) {
  const Lanes<u32> twice = difference << 1;
  return select(convert<i32>(difference) < 0, convert<i32>(1 - twice), convert<i32>(twice));
}

INLINE Lanes<u32> difference_of(Lanes<u32> code) {
  const Lanes<u32> magnitude = code >> 1;
  return convert<u32>(select(convert<i32>(code & 1) > 0, convert<i32>(-magnitude | 1u << 31),
                             convert<i32>(magnitude)));
}

// These two run over SIDE columns for each word, and over the patches.
INLINE void pack_samples(const Packing& job, int x, int patch) {
  const Columns at = Columns::at(job, x, patch);
  Lanes<u32> above = 0;
  NO_UNROLL for (int first = 0; first < AREA; first += SIDE) {
    const i32* row = at.words + first * at.stride;
    const Lanes<u32> word = convert<u32>(at.stride == 1 ? load(row) : load_alternate(row));
    const Index code = sign_and_magnitude(word - above);
    UNROLL for (int i = 0; i < 4; ++i)
        scatter(at.bytes + i * at.plane_bytes + first, 1, code >> 8 * i);
    above = word;
  }
}

INLINE void unpack_samples(const Packing& job, int x, int patch) {
  if (!job.patches[patch].samples) return;
  const Columns at = Columns::at(job, x, patch);
  Lanes<u32> word = 0;
  NO_UNROLL for (int first = 0; first < AREA; first += SIDE) {
    Lanes<u32> code = 0;
    UNROLL for (int i = 0; i < 4; ++i) code =
        code | convert<u32>(load(at.bytes + i * at.plane_bytes + first)) << 8 * i;
    word = word + difference_of(code);
    scatter(at.words + first * at.stride, at.stride, word);
  }
}
