// Makes pixels from coloured samples that are fixed in the plane. See docs/reuse.md.
#pragma once
#include "texel.h"

// One square lattice of samples. The texels form a torus, so that panning moves none of them.
struct Plane {
  const u64* texels;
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

// The filter along one axis.
template <int n>
struct Taps {
  static constexpr int count = n;
  Index index[n];
  Single weight[n];
};

// The taps from the `skipped`th on, around a place on a ring of texels. Adds up their weights.
template <int n>
INLINE Taps<n> taps_at(const Resample& job, Single place, int skipped, int start, int ring,
                       Single& total) {
  const Index first = convert<i32>(place - job.reach) + (1 + skipped);
  const Single distance = convert<float>(first) - place;
  Taps<n> taps;
  total = 0;
  UNROLL for (int i = 0; i < n; ++i) {
    const Index index = first + (start + i);
    taps.index[i] = select(index < ring, index, index - ring);
    taps.weight[i] = filter(job, distance + float(i));
    total = total + taps.weight[i];
  }
  return taps;
}

struct Gathered {
  ChannelSums light;
  Single weight = 0;
};

// In blocks of n by n texels. One block is enough at the usual densities.
template <int n>
INLINE void gather_plane(const Resample& job, const Plane& plane, Single x, Single y,
                         Gathered& sum) {
  NO_UNROLL for (int top = 0; top < job.taps; top += n) {
    Single down, across;
    Taps<n> rows = taps_at<n>(job, y, top, plane.row, plane.rows, down);
    UNROLL for (int j = 0; j < n; ++j) {
      rows.index[j] = rows.index[j] * plane.columns;
      rows.weight[j] = rows.weight[j] * plane.weight;
    }
    NO_UNROLL for (int left = 0; left < job.taps; left += n) {
      sum.light.add(plane.texels, rows,
                    taps_at<n>(job, x, left, plane.column, plane.columns, across));
      sum.weight = fma(down * plane.weight, across, sum.weight);
    }
  }
}

INLINE void resample(const Resample& job, int x, int y) {
  // Lanes past the right edge repeat the last pixel, to stay within the texels.
  const Single u = min(convert<float>(lane_numbers() + x), Single(job.width - 1)), v = y;
  const Single dx = fma(u, Single(job.right_x), v * job.down_x);
  const Single dy = fma(u, Single(job.right_y), v * job.down_y);
  Gathered sum;
  for (int k = 0; k < job.plane_count; ++k) {
    const Plane& plane = job.planes[k];
    if (job.taps % 3 == 0) {
      gather_plane<3>(job, plane, dx + plane.x, dy + plane.y, sum);
    } else {
      gather_plane<2>(job, plane, dx + plane.x, dy + plane.y, sum);
    }
  }
  const Single scale = job.exposure / (sum.weight * TEXEL_WHITE);
  const Rgb light{sum.light.channel(0), sum.light.channel(1), sum.light.channel(2)};
  Canvas{job.light, job.stride}.expose(x, y, light * scale, job.adds);
}
