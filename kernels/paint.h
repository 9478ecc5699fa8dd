// Colours patches of samples: straight onto the canvas, or into texels for resampling.
// Both kernels run over the AREA samples of each patch.
#pragma once
#include "shade.h"
#include "texel.h"

struct Paint {
  Shading shading;
  u8* samples;  // Patches side by side, then row under row.
  float* light;
  i32 block_bytes;
  i32 patches_across;
  i32 stride;
  i32 top;
  float exposure;
  i32 adds;
};

INLINE void paint(const Paint& job, int index, int patch) {
  const Rgb color = shade(job.shading, {job.samples + i64(patch) * job.block_bytes}, index);
  const int x = patch % job.patches_across * SIDE + index % SIDE;
  const int y = patch / job.patches_across * SIDE + index / SIDE + job.top;
  Canvas{job.light, job.stride}.expose(x, y, color * job.exposure, job.adds);
}

struct Placement {
  u8* samples;
  i64 texel;
};

struct Tint {
  Shading shading;
  const Placement* placements;
  i32* texels;
  i64 tinted_to;  // If not 0, the texels are right but for having been coloured at this maxiter.
  i32 columns;
  i32 spacing;  // In texels, between neighbours of a patch.
};

INLINE void tint(const Tint& job, int index, int patch) {
  const Placement placement = job.placements[patch];
  const SampleBlock samples{placement.samples};
  if (job.tinted_to) {
    const Lanes<i64> count = load(samples.count() + index);
    const i64 now = job.shading.maxiter, lower = now < job.tinted_to ? now : job.tinted_to;
    if (!any(count > lower && count <= now + job.tinted_to - lower)) return;
  }
  const i64 texel =
      placement.texel + (i64(index / SIDE) * job.columns + index % SIDE) * job.spacing;
  write_texels(job.texels + 2 * texel, job.spacing, shade(job.shading, samples, index));
}
