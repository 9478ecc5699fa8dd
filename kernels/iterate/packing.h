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

// A difference as a magnitude and a sign, which shares a byte with bits that vary anyway: the low
// ones of a count, or the high ones of a rounded float. The least integer has the magnitude 0.
struct SignedCode {
  u32 shift, sign;

  INLINE static SignedCode of(const Columns& at) {
    return at.stride == 1 ? SignedCode{0, 1u << 31} : SignedCode{1, 1};
  }

  INLINE Index encode(Lanes<u32> difference) const {
    return select(convert<i32>(difference) < 0, convert<i32>(-difference << shift | sign),
                  convert<i32>(difference << shift));
  }

  INLINE Lanes<u32> decode(Lanes<u32> code) const {
    const Lanes<u32> magnitude = (code & ~sign) >> shift;
    return convert<u32>(select(convert<i32>(code & sign) == 0, convert<i32>(magnitude),
                               convert<i32>(-magnitude | 1u << 31)));
  }
};

// These two run over SIDE columns for each word, and over the patches.
INLINE void pack_samples(const Packing& job, int x, int patch) {
  const Columns at = Columns::at(job, x, patch);
  Lanes<u32> above = 0;
  NO_UNROLL for (int first = 0; first < AREA; first += SIDE) {
    const i32* row = at.words + first * at.stride;
    const Lanes<u32> word = convert<u32>(at.stride == 1 ? load(row) : load_alternate(row));
    const Index code = SignedCode::of(at).encode(word - above);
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
    word = word + SignedCode::of(at).decode(code);
    scatter(at.words + first * at.stride, at.stride, word);
  }
}
