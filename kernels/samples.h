// Samples are computed and kept in square patches. zoomer/backend/abi.py reads the plain structs
// of this and other headers, so Python holds no second copy of their layout.
#pragma once

constexpr int SIDE = 64;
constexpr int AREA = SIDE * SIDE;

// A patch's samples: AREA counts, then one plane of AREA floats for each output that is wanted.
// `excess` is count - smooth. An interior sample has count 0, and excess 1 if that was proved.
// `offset` leads from the set to the sample: its length is the distance estimate. `stripe` and
// `trap` are a Texture's, and `period` and `depth` a Cycle's.
struct SampleBlock {
  u8* bytes;

  INLINE i64* count() const { return reinterpret_cast<i64*>(bytes); }
  INLINE float* excess() const { return reinterpret_cast<float*>(count() + AREA); }
  INLINE float* offset_x() const { return excess() + AREA; }
  INLINE float* offset_y() const { return excess() + 2 * AREA; }
  INLINE float* stripe() const { return excess() + (DISTANCE ? 3 : 1) * AREA; }
  INLINE float* trap() const { return stripe() + (STRIPES > 0) * AREA; }
  INLINE float* period() const { return trap() + (TRAP > 0) * AREA; }
  INLINE float* depth() const { return period() + AREA; }
};
