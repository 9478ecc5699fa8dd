// Light: the frame under construction, and its conversion to sRGB.
#pragma once
#include "elementary.h"

// Linear light.
struct Rgb {
  Single r, g, b;

  INLINE static Rgb of(const float* color) { return {color[0], color[1], color[2]}; }
  INLINE friend Rgb operator+(Rgb a, Rgb b) { return {a.r + b.r, a.g + b.g, a.b + b.b}; }
  INLINE friend Rgb operator*(Rgb a, Single k) { return {a.r * k, a.g * k, a.b * k}; }
};

template <class M>
INLINE Rgb select(M mask, Rgb yes, Rgb no) {
  return {select(mask, yes.r, no.r), select(mask, yes.g, no.g), select(mask, yes.b, no.b)};
}

// Each row holds `stride` reds, then as many greens, then blues.
struct Canvas {
  float* light;
  i32 stride;

  INLINE float* at(int x, int y) const { return light + i64(y) * 3 * stride + x; }

  INLINE Rgb read(int x, int y) const {
    return {load(at(x, y)), load(at(x, y) + stride), load(at(x, y) + 2 * stride)};
  }

  INLINE void expose(int x, int y, Rgb color, bool adds) const {
    if (adds) color = color + read(x, y);
    store(at(x, y), color.r);
    store(at(x, y) + stride, color.g);
    store(at(x, y) + 2 * stride, color.b);
  }
};

// Above the linear toe, a polynomial in the fourth root. Within 5e-6, a third of a 16-bit step.
INLINE Single srgb_encoded(Single light) {
  const Single x = clamp(light, 0, 1), t = sqrt(sqrt(x));
  constexpr float terms[] = {-0.298347001f, 0.625002231f, -0.826545799f,
                             1.35427896f,   0.142206079f, -0.0597761149f};
  Single curve = 0.0631841118f;
  UNROLL for (int i = 0; i < 6; ++i) curve = fma(curve, t, Single(terms[i]));
  return select(x < 0.0031308f, x * 12.92f, curve);
}

// The R2 low-discrepancy sequence, in [-0.5, 0.5): fine-grained, and the same in every frame.
INLINE Single dither_pattern(int x, int y) {
  const Index place = (lane_numbers() + x & 4095) * 49471 + (y & 4095) * 37345;
  return convert<float>(place & 0xffff) * 0x1p-16f - 0.5f;
}

struct Develop {
  float* light;
  u8* pixels;
  i32 stride;
  i32 width;
  i32 top;  // The first row's place in the whole picture.
  i32 deep;
  float dither;  // In steps. Below 1, so that a colour that is exactly on a step stays on it.
};

INLINE void develop(const Develop& job, int x, int y) {
  const Rgb color = Canvas{job.light, job.stride}.read(x, y);
  const Single rounding = fma(dither_pattern(x, job.top + y), Single(job.dither), Single(0.5f));
  const float white = job.deep ? 65535 : 255;
  const i64 first = 3 * (i64(y) * job.width + x);
  const auto write = [&](int channel, Single light) {
    const Single value = fma(srgb_encoded(light), Single(white), rounding);
    const Index level = convert<i32>(min(value, Single(white)));
    if (job.deep)
      scatter(reinterpret_cast<u16*>(job.pixels) + first + channel, 3, level, job.width - x);
    else
      scatter(job.pixels + first + channel, 3, level, job.width - x);
  };
  write(0, color.r);
  write(1, color.g);
  write(2, color.b);
}
