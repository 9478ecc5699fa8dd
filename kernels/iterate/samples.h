// Samples are computed and kept in square patches. zoomer/backend/abi.py reads the constants
// and the plain structs of this and other headers, so Python holds no second copy of them.
#pragma once

constexpr int SIDE = 64;
constexpr int AREA = SIDE * SIDE;

// They are iterated square by square, so that the lanes of a vector or a warp are close neighbours.
// A sample's number counts in that order, and its index row by row.
constexpr int SQUARE_SIDE = 8;
constexpr int SQUARE_AREA = SQUARE_SIDE * SQUARE_SIDE, SQUARES = AREA / SQUARE_AREA;

template <class I>
INLINE I column_of(I number) {
  return (number >> 3 & (SIDE - SQUARE_SIDE)) | (number & (SQUARE_SIDE - 1));
}

template <class I>
INLINE I row_of(I number) {
  return (number >> 6 & (SIDE - SQUARE_SIDE)) | (number >> 3 & (SQUARE_SIDE - 1));
}

INLINE int index_of(int number) { return row_of(number) * SIDE + column_of(number); }

// The lanes' samples in a plane, given the first one's.
template <class T>
INLINE void store_samples(T* first, Lanes<T> values) {
  store_rows<SQUARE_SIDE>(first, SIDE, values);
}

template <class T>
INLINE Lanes<T> load_samples(const T* first) {
  return load_rows<SQUARE_SIDE>(first, SIDE);
}

// A patch's samples: AREA counts, then one plane of AREA floats for each output that is wanted.
// `excess` is count - smooth. An interior sample has count 0, and excess 1 if that was proved.
// `offset` leads from the set to the sample: its length is the distance estimate. `stripe` and
// `trap` are a Texture's, and `period` and `depth` a Cycle's.
constexpr int EXCESS_PLANE = 0, OFFSET_X_PLANE = 1, OFFSET_Y_PLANE = 2;
constexpr int STRIPE_PLANE = DISTANCE ? 3 : 1;
constexpr int TRAP_PLANE = STRIPES ? STRIPE_PLANE + 1 : STRIPE_PLANE;
constexpr int PERIOD_PLANE = TRAP ? TRAP_PLANE + 1 : TRAP_PLANE, DEPTH_PLANE = PERIOD_PLANE + 1;
constexpr int FLOAT_PLANES = INTERIOR ? DEPTH_PLANE + 1 : PERIOD_PLANE;
constexpr int SAMPLE_BYTES = 8 + 4 * FLOAT_PLANES;

struct SampleBlock {
  u8* bytes;

  INLINE i64* count() const { return reinterpret_cast<i64*>(bytes); }
  INLINE float* plane(int index) const {
    return reinterpret_cast<float*>(count() + AREA) + index * AREA;
  }
  INLINE float* excess() const { return plane(EXCESS_PLANE); }
  INLINE float* offset_x() const { return plane(OFFSET_X_PLANE); }
  INLINE float* offset_y() const { return plane(OFFSET_Y_PLANE); }
  INLINE float* stripe() const { return plane(STRIPE_PLANE); }
  INLINE float* trap() const { return plane(TRAP_PLANE); }
  INLINE float* period() const { return plane(PERIOD_PLANE); }
  INLINE float* depth() const { return plane(DEPTH_PLANE); }
};
