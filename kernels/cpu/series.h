// The series of a chain of steps, and how far it holds. All radii are in log2.
#pragma once

constexpr double NEVER = 2 * NOTHING;
constexpr double ANY = -NOTHING / 2;

// Limits on the sizes of z and c. They are separate, so a skip does not depend on the view, and
// one table serves a whole dive.
struct Radii {
  double z, c;
};

// z -> A[0] z + A[1] z^2 + ... + B c + D z c + E c^2.
struct Chain {
  Map A[ORDER], B, D, E;
  Radii bending;  // At which the steps' nonlinear terms would be as large as their linear ones.
  Radii barrier;  // At which a sample might cross a fold or the escape circle.
  double stripe_keep, stripe_add;
};

INLINE Map no_term() { return {Linear<double>::diagonal(0), NOTHING}; }
INLINE Map times(double factor, Map a) { return {a.m * factor, a.e}; }

INLINE Chain single_step(Number Z, double barrier) {
  Chain step{{}, identity(0), no_term(), no_term(), {}, {barrier, ANY}, STRIPE_KEEP};
  step.bending = {log2_size(Z) + 1 - log2(double(POWER - 1)), ANY};
  step.stripe_add = next_stripe(0.0, Z.m);
#if FORMULA == MANDELBROT
  for (Map& a : step.A) a = no_term();
  Map power = identity(0);
  double binomial = 1;
  UNROLL for (int k = POWER; k > 0; --k) {
    if (k <= ORDER) step.A[k - 1] = normalized(times(binomial, power));
    binomial = binomial * k / (POWER - k + 1);
    power = power * Z;
  }
#else
  step.A[0] = normalized(derivative_at(Z));
#endif
  return step;
}

// Errors of this order add up: r^-order = a^-order + b^-order.
INLINE double combined(double a, double b, int order) {
  const double lesser = exp2(max(-order * abs(a - b), -30.0));
  return min(a, b) - lesser * (1.44 - 0.44 * lesser) / order;
}

INLINE void compose_radii(const Chain& x, const Chain& y, Chain& both) {
  const double a = log2_size(x.A[0]), b = log2_size(x.B);
  constexpr int c_order = ORDER > 1 ? 2 : 1;
  both.bending.z = combined(x.bending.z, y.bending.z - a, ORDER);
  both.bending.c = combined(combined(x.bending.c, y.bending.c, c_order), y.bending.z - b, c_order);
  both.barrier.z = y.barrier.z <= NEVER ? NEVER : min(x.barrier.z, y.barrier.z - a);
  both.barrier.c = min(min(x.barrier.c, y.barrier.c), y.barrier.z - b);
}

INLINE void compose_higher_terms(const Chain& x, const Chain& y, Chain& both) {
  Map power[ORDER];  // Of x's series in z.
  UNROLL for (int k = 0; k < ORDER; ++k) power[k] = x.A[k];
  UNROLL for (int degree = 1; degree < ORDER; ++degree) {
    UNROLL for (int k = ORDER - 1; k >= degree; --k) {
      power[k] = power[k - 1] * x.A[0];
      UNROLL for (int i = degree - 1; i < k - 1; ++i) power[k] =
          power[k] + power[i] * x.A[k - 1 - i];
      both.A[k] = both.A[k] + y.A[degree] * power[k];
    }
  }
  if (ORDER == 1 || JULIA) return;
  const Map bent = y.A[ORDER > 1] * x.B, mixed = bent + y.D;
  both.D = y.A[0] * x.D + (bent + mixed) * x.A[0];
  both.E = y.A[0] * x.E + mixed * x.B + y.E;
}

// The steps of x, then those of y.
__attribute__((noinline)) Chain then(const Chain& x, const Chain& y) {
  Chain both = x;
  UNROLL for (int k = 0; k < ORDER; ++k) both.A[k] = y.A[0] * x.A[k];
  both.A[0] = normalized(both.A[0]);
  both.B = y.A[0] * x.B + y.B;
  compose_higher_terms(x, y, both);
  compose_radii(x, y, both);
  both.stripe_keep = x.stripe_keep * y.stripe_keep;
  both.stripe_add = x.stripe_add * y.stripe_keep + y.stripe_add;
  return both;
}

// The terms left out are judged by the steps' own, and by how fast those that were kept grow.
INLINE Reach reach_of(const Chain& chain) {
  if (chain.barrier.z <= NEVER / 2) return {NEVER, NEVER};
  const double a = log2_size(chain.A[0]);
  double z = chain.bending.z, c = chain.bending.c;
  UNROLL for (int k = 1; k < ORDER; ++k) z = min(z, (a - log2_size(chain.A[k])) / k);
  if (ORDER > 1) c = min(c, min(a - log2_size(chain.D), log2_size(chain.B) - log2_size(chain.E)));

  // Stripes are taken from the reference alone, so samples have to stay much closer to it.
  z += TOLERANCE / (STRIPES && ORDER > 1 ? 2 : ORDER);
  c += TOLERANCE / (ORDER > 1 ? 2 : 1);

  // An exponent e stands for any size below 2^(e + 1.5).
  const auto exponent = [](double radius) { return float(floor(radius - 1)); };
  return {exponent(min(z, chain.barrier.z)),
          JULIA ? float(ANY) : exponent(min(c, chain.barrier.c))};
}
