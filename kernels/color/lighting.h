// The layers of a colouring that change with the zoom or the light. docs/color.md describes each.
#pragma once
#include "film/film.h"
#include "math/complex.h"

enum Reflection { SATIN, PILLOWS, SLOPES };

// How a sloping surface reflects. zoomer/color/lighting.py explains each member.
struct Material {
  i32 model;
  float level_tilt;
  float bevel_tilt;
  float ambient;
  float diffuse;
  float specular;
  float sharpness;
  float metallic;
  float backlight;
  float horizon;
  float occlusion;
};

// The key light, but for its direction in the plane.
struct Lamp {
  float color[3];
  float slant;     // The cotangent of its elevation.
  float halfway;   // The sine of the slope that mirrors it.
  float contrast;  // For satin and slopes: 1 at the usual elevation.
};

// Where a sample lies on the relief. Lengths are in any one unit.
struct Slope {
  Single facing;  // The cosine between the way from the set and the way to the light.
  Single distance;
  float bevel;   // How far from the set the surface levels out.
  float crease;  // Nearer than this, slopes are too small to be seen one by one.
  float relief;
};

// A cone that falls away from the set. Its sheen takes the root of its colour, a paler shade.
INLINE Rgb satin(const Material& material, Rgb root, Slope at) {
  const Single diffuse = fma(at.facing, Single(0.36f * at.relief), Single(1 - 0.28f * at.relief));
  Single sheen = max(at.facing, Single(0));
  UNROLL for (int i = 0; i < 3; ++i) sheen = sheen * sheen;
  sheen = min(sheen * (material.specular * at.relief), Single(1));
  const Single gain = diffuse * diffuse * (1.0f - sheen);
  return root * fma(root, gain, Rgb::grey(sheen));
}

// Towards white or black, by the angle of the counts' own gradient.
INLINE Rgb slopes(Rgb root, Slope at) {
  const Single share = turns_towards(at.distance, abs(at.facing) * at.bevel) * (4 * at.relief);
  const Single target = select(at.facing > 0.0f, Single(1), Single(0));
  const Rgb shaded = mix(root, Rgb::grey(target), share);
  return shaded * shaded;
}

// 1 where a normal points `along` and `across` as given, with the long tail of a rough surface.
INLINE Single lobe(Single along, Single squared_across, float sharpness) {
  const Single width = fma(fma(along, along, squared_across), Single(sharpness), Single(1));
  return 1.0f / (width * width);
}

// The set is a crease between rounded pillows, which get steeper towards it. They are lit by a key
// light, a light from behind, and the sky that a metal mirrors.
INLINE Rgb pillows(const Material& material, const Lamp& lamp, Rgb root, Slope at) {
  const Single to_bevel = at.distance + at.bevel, to_crease = at.distance + at.crease;
  const Single inverse = 1.0f / (to_bevel * to_crease);
  const Single open = at.distance * to_bevel * inverse;
  const Single tilt = fma(to_crease * inverse, Single(at.bevel * material.bevel_tilt * at.relief),
                          Single(material.level_tilt * at.relief)) *
                      open;

  // The normal, along the way to the light, across it, and up.
  const Single along = -tilt * at.facing, squared = tilt * tilt;
  const Single squared_across = fma(-along, along, squared);
  const Single up = fma(squared, fma(squared, Single(-0.25f), Single(-0.5f)), Single(1));

  const Single lambert = max(fma(along, Single(lamp.slant), up), Single(0));
  Single body = fma(lambert, Single(material.diffuse), Single(material.ambient));
  if (material.horizon)
    body = body * fma(cosine(fma(along, Single(1.4f), Single(-0.45f))), Single(material.horizon),
                      Single(1));
  if (material.backlight)
    body = fma(lobe(along + 0.6f, squared_across * 0.4f, 7), Single(material.backlight), body);
  const float occlusion = material.occlusion * at.relief;
  body = body * fma(open, Single(occlusion), Single(1 - occlusion));

  const Single soft = lobe(along - lamp.halfway, squared_across, material.sharpness);
  const Single glint = soft * soft * material.specular;
  // Light that reaches the shade has been reflected before, which deepens its colour.
  const Single direct = min(fma(body, Single(0.6f), Single(0.4f)), Single(1)) * body;
  const Rgb color = root * root, light = fma(color, body - direct, Rgb::grey(direct));
  const Rgb sheen =
      fma(root, glint * material.metallic, Rgb::grey(glint * (1 - material.metallic)));
  const Rgb white_lit{fma(color.r, light.r, sheen.r), fma(color.g, light.g, sheen.g),
                      fma(color.b, light.b, sheen.b)};
  if (!COLORED_LAMP) return white_lit;
  // The other lights stay white, so the shade keeps the surface's own colour.
  const Single key = fma(lambert, Single(material.diffuse), glint);
  return white_lit * mix(Rgb::grey(1), Rgb::of(lamp.color), key / (key + material.ambient));
}

INLINE Rgb reflected(const Material& material, const Lamp& lamp, Rgb root, Slope at) {
  Rgb light;
  if (material.model == PILLOWS) {
    light = pillows(material, lamp, root, at);
  } else {
    at.facing = at.facing * lamp.contrast;
    light = material.model == SATIN ? satin(material, root, at) : slopes(root, at);
    if (COLORED_LAMP) light = light * Rgb::of(lamp.color);
  }
  if (KEEPS_HIGHLIGHTS) return light;
  return ROLLS_OFF ? rolled_off(light, 1 / (1 - KNEE)) : min(light, Rgb::grey(1));
}

// What is transparent reflects nothing. Light above white is covered by alpha as white is.
INLINE Rgb covered(Rgb light, Single alpha) {
  return min(light, KEEPS_HIGHLIGHTS ? max(light, Rgb::grey(1)) * alpha : Rgb::grey(alpha));
}

// All that a sample has for the lighting. It stays the same from frame to frame.
struct Surface {
  Rgb root;
  Complex<Single> direction;  // From the set, of length 1; or 0 if it is not known.
  Single distance;            // From the set; negative in the interior.
  Single wavelength;          // log2 of the length over which the palette turns once.
};

// Lengths are in the unit of a Surface's.
struct Lighting {
  float mean[3];      // The palette's, as a root.
  float exterior[4];  // As a root, and its alpha.
  float outline_color[4];
  float interior_alpha;
  float log2_pixel;
  float glow;  // Negative for none.
  float outline;
  float outline_opacity;
  float relief;
  float light[2];  // Its direction in the plane, of length 1.
  float bevel;
  float crease;
  Material material;
  Lamp lamp;
};

INLINE Single smoothstep(Single x) {
  const Single t = clamp(x, 0, 1);
  return t * t * fma(t, Single(-2), Single(3));
}

// A turn in 8 pixels shows in full, and one in a single pixel not at all. Spread over three
// doublings, the fade moves no colour by over 1.9 steps of 255 in a 60th of one.
INLINE Rgb faded(const Lighting& lighting, const Surface& surface) {
  const Single share = smoothstep((surface.wavelength - lighting.log2_pixel) * (1.0f / 3));
  return mix(Rgb::of(lighting.mean), surface.root, share);
}

INLINE Rgba lit(const Lighting& lighting, const Surface& surface) {
  const auto inside = surface.distance < 0.0f;
  if (!any(!inside)) return {surface.root * surface.root, lighting.interior_alpha};
  const Single distance = abs(surface.distance);
  Rgb root = FADES ? faded(lighting, surface) : surface.root;
  Single alpha = 1, near = 0;
  if (lighting.glow >= 0) {
    near = lighting.glow / (distance + (lighting.glow + 1e-30f));
    root = mix(Rgb::of(lighting.exterior), root, near);
    alpha = mix(Single(lighting.exterior[3]), alpha, near * near);
  }

  Rgb color = root * root;
  if (lighting.relief > 0) {
    const Single facing = dot(surface.direction, {lighting.light[0], lighting.light[1]});
    const Slope slope{facing, distance, lighting.bevel, lighting.crease, lighting.relief};
    const Rgb shaded = reflected(lighting.material, lighting.lamp, root, slope);
    color = lighting.glow >= 0 ? mix(shaded, color, near) : shaded;  // What glows has no shade.
    if (ALPHA) color = covered(color, alpha);
  }

  if (lighting.outline > 0) {
    const Single beyond = min(distance * (1 / lighting.outline), Single(1));
    const Single open = mix(Single(1 - lighting.outline_opacity), Single(1), beyond);
    color = mix(Rgb::of(lighting.outline_color), color, open);
    alpha = mix(Single(lighting.outline_color[3]), alpha, open);
  }
  if (WIDTH > 1 && !any(inside)) return {color, alpha};
  return {select(inside, surface.root * surface.root, color),
          select(inside, Single(lighting.interior_alpha), alpha)};
}
