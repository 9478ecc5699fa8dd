// Makes pixels from coloured samples that are fixed in the plane. See docs/reuse.md.
#pragma once
#include "texel.h"

// One square lattice of samples. The texels form a torus, so that panning moves none of them.
struct Plane {
  const i32* texels;
  i32 columns;
  i32 rows;
  i32 column;  // The texel from which x and y count.
  i32 row;
  float x;  // Where the centre of pixel (0, 0) lies, in texels.
  float y;
  float weight;
};

struct Resample {
  const Plane* planes;
  float* light;
  i32 stride;
  i32 width;
  i32 plane_count;
  float right_x;  // From a pixel to the next, in texels.
  float right_y;
  float down_x;
  float down_y;
  float reach;     // The filter is a trapezoid, which is zero from this many texels on,
  float plateau;   // and level from this many texels inside that.
  i32 taps;        // The most texels that it covers along an axis.
  float exposure;  // This view's share of the frame.
  i32 adds;
};

INLINE Single filter(const Resample& job, Single distance) {
  return clamp(job.reach - abs(distance), 0, job.plateau);
}

INLINE Index wrapped(Index index, int size) { return select(index < size, index, index - size); }

struct Gathered {
  Rgb light;
  Single weight;
};

INLINE void gather_plane(const Resample& job, const Plane& plane, Single x, Single y,
                         Gathered& sum) {
  const Index left = convert<i32>(x - job.reach) + 1, top = convert<i32>(y - job.reach) + 1;
  const Single first_x = convert<float>(left) - x, first_y = convert<float>(top) - y;
  for (int j = 0; j < job.taps; ++j) {
    const Index row = wrapped(top + (plane.row + j), plane.rows) * plane.columns;
    const Single row_weight = filter(job, first_y + float(j)) * plane.weight;
    for (int i = 0; i < job.taps; ++i) {
      const Index column = wrapped(left + (plane.column + i), plane.columns);
      const Single weight = filter(job, first_x + float(i)) * row_weight;
      sum.light = sum.light + read_texels(plane.texels, row + column) * weight;
      sum.weight = sum.weight + weight;
    }
  }
}

INLINE void resample(const Resample& job, int x, int y) {
  // Lanes past the right edge repeat the last pixel, to stay within the texels.
  const Single u = min(convert<float>(lane_numbers() + x), Single(job.width - 1)), v = y;
  const Single dx = fma(u, Single(job.right_x), v * job.down_x);
  const Single dy = fma(u, Single(job.right_y), v * job.down_y);
  Gathered sum{{0, 0, 0}, 0};
  for (int k = 0; k < job.plane_count; ++k) {
    const Plane& plane = job.planes[k];
    gather_plane(job, plane, dx + plane.x, dy + plane.y, sum);
  }
  const Single scale = job.exposure / (sum.weight * TEXEL_WHITE);
  Canvas{job.light, job.stride}.expose(x, y, sum.light * scale, job.adds);
}
