// Builds the tables of orbit.h.
#pragma once

// log2 of the largest relative size of the terms that a skip leaves out.
constexpr float TOLERANCE = SINGLE ? -22 : -27;

// An exponent e stands for any size below 2^(e + 1.5), and z and c may each use up a radius.
constexpr float EXPONENT_SLACK = 2.5f;

struct Tables {
  const Rounded* points;  // The critical orbit, then the samples' own if that is another.
  Step* steps;
  Exact* exact;
  Reach* reach;
  Skip* skips;
  i32 count;
  i32 first;
  i32 skip_count;
  i32 deferred;
};

struct Chain {
  Map A, B;
  Magnitude<double> gain;
  Reach reach;
  double stripe_keep, stripe_add;
};

INLINE bool is_last(const Tables& t, int m) { return m == t.count - 1 || m == t.first - 1; }

// Beyond this, z feels the nonlinear terms, a fold or the escape circle.
INLINE float linear_radius(const Tables& t, int m, Number Z) {
  const Exact& exact = t.exact[m];
  if (exact.last || exact.gap >= 0 || Z.e <= NOTHING) return 2 * NOTHING;
  float radius = log2_size(Z) + TOLERANCE + 1 - log2(float(POWER - 1)) + EXPONENT_SLACK;
  if (FORMULA == BURNING_SHIP) radius = min(radius, min(exact.x_exponent, exact.y_exponent) - 3);
  radius = min(radius, exact.gap_exponent - max(float(Z.e), 0.0f) - 5);
  return radius - EXPONENT_SLACK;
}

INLINE Chain single_step(const Tables& t, int m) {
  const Number Z = number_from(t.points[m]);
  return {normalized(derivative_at(Z)),
          identity(0),
          Magnitude<double>{1, 0}.times(norm(Z.m) * GAIN, 2 * Z.e),
          {linear_radius(t, m, Z), -NOTHING},
          STRIPE_KEEP,
          next_stripe(0.0, Z.m)};
}

// Separate limits on z and c make a skip independent of the view: one table serves a whole dive.
INLINE Chain then(const Chain& x, const Chain& y) {
  return {normalized(y.A * x.A),
          y.A * x.B + y.B,
          x.gain.times(y.gain.m, y.gain.e),
          {y.reach.z < NOTHING ? y.reach.z : min(x.reach.z, y.reach.z - log2_size(x.A)),
           JULIA ? -NOTHING : min(min(x.reach.c, y.reach.c), y.reach.z - log2_size(x.B))},
          x.stripe_keep * y.stripe_keep,
          x.stripe_add * y.stripe_keep + y.stripe_add};
}

INLINE void write_skip(const Tables& t, int index, const Chain& chain) {
  Skip& skip = t.skips[index];
  *reinterpret_cast<Linear<real>*>(skip.a) = spread<real>(chain.A.m);
  *reinterpret_cast<Linear<real>*>(skip.b) = spread<real>(chain.B.m);
  skip.a_exponent = chain.A.e;
  skip.b_exponent = chain.B.e;
  skip.gain = chain.gain.m;
  skip.gain_exponent = chain.gain.e;
  skip.stripe_keep = chain.stripe_keep;
  skip.stripe_add = chain.stripe_add;
  t.reach[index] = chain.reach;
}

// Merges like a binary counter, so that every level is built in float64 from one pass.
INLINE void build_skips(const Tables& t) {
  Chain pending[30];
  for (int i = 0; i < t.skip_count; ++i) t.reach[i] = {2 * NOTHING, 2 * NOTHING};
  for (int shortest = 0; shortest < t.skip_count / 2; ++shortest) {
    const int m = 1 + shortest * SKIP;
    Chain chain = single_step(t, m);
    for (int i = 1; i < SKIP; ++i) chain = then(chain, single_step(t, m + i));
    t.steps[m].reach = floor(max(chain.reach.z, NOTHING / 4)) + 1;
    for (int level = 0;; ++level) {
      write_skip(t, skip_index(shortest >> level << level, level), chain);
      if (shortest >> level & 1) {
        chain = then(pending[level], chain);
      } else {
        pending[level] = chain;
        break;
      }
    }
  }
}

INLINE Exact exact_at(const Tables& t, int m) {
  const Rounded& Z = t.points[m];
  return {real(Z.x),
          real(Z.y),
          real(Z.gap),
          float(exponent_or_nothing(Z.x, Z.x_exponent)),
          float(exponent_or_nothing(Z.y, Z.y_exponent)),
          float(exponent_or_nothing(Z.gap, Z.gap_exponent)),
          is_last(t, m)};
}

// Rebasing late costs twice the digits by which Z + z falls short of Z. Float64 can spare some,
// unless the step shrinks z so much that skips, with their looser tolerance, will follow.
INLINE Step step_at(const Tables& t, int m, int run_after) {
  const Number Z = number_from(t.points[m]);
  const Complex<double> plain = unscaled(Z);
  const float shrink = (POWER - 1) * log2_size(Z) + log2(float(POWER));
  const double guard = SINGLE || shrink < -6 ? 0x1p-2 : 0x1p-10;
  const bool is_plain = t.deferred && !is_last(t, m) && shrink > (SINGLE ? -12 : -40);
  const int run = m % RUN == 0 ? 1 : run_after + 1;
  return {real(plain.x), real(plain.y), real(guard * norm(plain)), NOTHING, is_plain ? run : 0};
}

EXPORT void build_tables(const Tables* tables) {
  const Tables& t = *tables;
  for (int m = t.count - 1, run = 0; m >= 0; --m) {
    t.exact[m] = exact_at(t, m);
    t.steps[m] = step_at(t, m, run);
    run = t.steps[m].run;
  }
  build_skips(t);
}
