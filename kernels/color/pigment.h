// What a sample takes of the palette. It does not change when the palette turns.
#pragma once
#include "film/film.h"

// Each member is from 0 to 1.
struct Pigment {
  Single along;  // The palette.
  Single share;  // Of that colour. Inside the set, the interior's colour makes up the rest.
  Single trap;   // The share of the trap's colour.
};

struct Colors {
  const float* table;  // A Quad for each of the entries, and then for the interior.
  i32 entries;
  float trap[3];  // As a root.
};

// A negative place is the interior's.
INLINE Index entry_at(const Colors& colors, Single along) {
  const Index entry = min(convert<i32>(along * float(colors.entries)), Index(colors.entries - 1));
  return select(along < 0.0f, Index(colors.entries), entry);
}

template <bool is_textured, class M>
INLINE Rgb color_of(const Colors& colors, Pigment pigment, M inside) {
  const Quad<Single> row = gather_quads(colors.table, entry_at(colors, pigment.along));
  const Rgb entry{row.of[0], row.of[1], row.of[2]};
  const Rgb exterior =
      is_textured ? fma(Rgb::of(colors.trap), pigment.trap, entry * pigment.share) : entry;
  if (!any(inside)) return exterior;
  const Rgb flat = Rgb::of(colors.table + 4 * colors.entries);
  return select(inside, mix(flat, entry, pigment.share), exterior);
}
