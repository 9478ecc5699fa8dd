// A coloured sample, as 16 bits of linear light a channel in 64 bits.
#pragma once
#include "canvas.h"

constexpr float TEXEL_WHITE = 65535;

INLINE void write_texels(i32* to, int stride, Rgb color) {
  const auto level = [](Single light) {
    return convert<i32>(fma(clamp(light, 0, 1), Single(TEXEL_WHITE), Single(0.5f)));
  };
  scatter(to, 2 * stride, level(color.r) | level(color.g) << 16);
  scatter(to + 1, 2 * stride, level(color.b));
}
