// How z varies across a square of samples: a Taylor polynomial in x, without its constant term. x is
// a sample's place in the square, and |x| <= 1.
#pragma once
#include "skip.h"

// With a complex derivative, the terms are those of x, x^2 and so on. Without one they are those of
// the parts p and q of x, and of p^2, p q and q^2.
constexpr int DEGREE_OF_JETS = !ANALYTIC ? 2 : SINGLE ? 4 : 6;
constexpr int TERMS = ANALYTIC ? DEGREE_OF_JETS : 5;
constexpr int LINEAR_TERMS = ANALYTIC ? 1 : 2;

template <class V>
struct Jet {
  using Value = V;
  Complex<V> terms[TERMS];

  template <class F>
  INLINE static Jet of(F term) {
    Jet jet;
    UNROLL for (int k = 0; k < TERMS; ++k) jet.terms[k] = term(k);
    return jet;
  }

  INLINE friend Jet operator+(Jet a, Jet b) {
    return of([&](int k) INLINED { return a.terms[k] + b.terms[k]; });
  }
  INLINE friend Jet operator*(Jet a, V factor) {
    return of([&](int k) INLINED { return a.terms[k] * factor; });
  }
  INLINE friend Jet operator*(Linear<V> map, Jet a) {
    return of([&](int k) INLINED { return map * a.terms[k]; });
  }
  INLINE friend V largest_entry(Jet a) { return largest_entry(a.slope()); }

#if ANALYTIC
  INLINE Complex<V> slope() const { return terms[0]; }
  INLINE void set_slope(Complex<V> slope) { terms[0] = slope; }
#else
  INLINE Matrix<V> slope() const { return {terms[0], terms[1]}; }
  INLINE void set_slope(Matrix<V> slope) { terms[0] = slope.x, terms[1] = slope.y; }
#endif
};

// The sum with `map` x.
INLINE Scaled<Jet<Real>> plus_linear(Scaled<Jet<Real>> jet, Scaled<Linear<Real>> map) {
  const Real e = max(jet.e, map.e);
  Jet<Real> sum = at_exponent(jet, e);
  sum.set_slope(sum.slope() + at_exponent(map, e));
  return normalized(Scaled<Jet<Real>>{sum, e});
}

// A jet's value and derivative somewhere.
struct JetValue {
  Complex<Real> z;
  Linear<Real> slope;
};

#if ANALYTIC
// Horner's rule for both at once.
INLINE JetValue evaluate(const Jet<real>& jet, Complex<Real> x) {
  Complex<Real> z = spread<Real>(jet.terms[TERMS - 1]), slope = z;
  UNROLL for (int k = TERMS - 2; k >= 0; --k) {
    z = multiply_add(z, x, spread<Real>(jet.terms[k]));
    slope = multiply_add(slope, x, z);
  }
  return {z * x, slope};
}

// Whether each term is smaller than the one before by this ratio, squared, or as good as.
INLINE Mask converges(const Jet<Real>& jet, real squared_ratio) {
  Real bound = norm(jet.slope());
  Mask all(true);
  UNROLL for (int k = 1; k < TERMS; ++k) all = all && norm(jet.terms[k]) < (bound = bound * squared_ratio);
  return all;
}

// The sum of factors[j] a (scale a)^j. A last factor of 1 need not be given.
template <int count, bool is_monic>
INLINE Jet<Real> compose(const Complex<Real>* factors, const Jet<Real>& a, Real scale) {
  const Jet<Real> u = a * scale;
  Jet<Real> sum = factors[0] * a, power = a;
  UNROLL for (int j = 1; j < count && j < TERMS; ++j) {
    UNROLL for (int k = TERMS - 1; k >= j; --k) {
      // A square has most of its products twice.
      const int products = j == 1 ? (k + 1) / 2 : k - j + 1;
      const auto factor = [&](int i) INLINED {
        return j == 1 && 2 * i + 1 < k ? a.terms[i] * (scale + scale) : u.terms[i];
      };
      const bool adds = is_monic && j == count - 1;
      Complex<Real> term = adds ? multiply_add(factor(0), power.terms[k - 1], sum.terms[k])
                                : factor(0) * power.terms[k - 1];
      UNROLL for (int i = 1; i < products; ++i) term = multiply_add(factor(i), power.terms[k - 1 - i], term);
      power.terms[k] = term;
      sum.terms[k] = adds ? term : multiply_add(factors[j], term, sum.terms[k]);
    }
  }
  return sum;
}

// After a step from w, but for c. `scale` takes the jet to the unit of w.
INLINE Jet<Real> jet_step(Rule, Complex<Real> w, const Jet<Real>& a, Real scale, Mask&) {
  Complex<Real> factors[POWER], power = w;
  int binomial = 1;
  UNROLL for (int j = POWER - 1; j > 0; --j) {
    binomial = binomial * (j + 1) / (POWER - j);
    factors[j - 1] = power * Real(real(binomial));
    power = power * w;
  }
  return compose<POWER, true>(factors, a, scale);
}

#else
INLINE JetValue evaluate(const Jet<real>& jet, Complex<Real> x) {
  const auto term = [&](int k) INLINED { return spread<Real>(jet.terms[k]); };
  const Complex<Real> by_p = term(2) * x.x + term(3) * (x.y * real(0.5));
  const Complex<Real> by_q = term(4) * x.y + term(3) * (x.x * real(0.5));
  const Matrix<Real> mean{term(0) + by_p, term(1) + by_q};
  return {mean * x, {mean.x + by_p, mean.y + by_q}};
}

INLINE Mask converges(const Jet<Real>& jet, real squared_ratio) {
  return norm(jet.terms[2]) + norm(jet.terms[3]) + norm(jet.terms[4]) < norm(jet.slope()) * squared_ratio;
}

// Whether no sample lies across a fold from z, which may be wrong by `error`.
INLINE Mask is_clear(int fold, Complex<Real> z, const Jet<Real>& a, Real scale, Real error) {
  const Real bend = largest_entry(a) * real(0.125);  // More than the terms of a jet that converges.
  Mask clear(true);
  if (fold & ABS_X) clear = abs(z.x) > fma(abs(a.terms[0].x) + abs(a.terms[1].x) + bend, scale, error);
  if (fold & ABS_Y) clear = clear && abs(z.y) > fma(abs(a.terms[0].y) + abs(a.terms[1].y) + bend, scale, error);
  return clear;
}

// Lanes whose square crosses a fold are no longer `smooth`.
INLINE Jet<Real> jet_step(Rule rule, Complex<Real> w, const Jet<Real>& a, Real scale, Mask& smooth) {
  const auto signed_as = [](int fold, Complex<Real> side, Complex<Real> z) INLINED {
    return Complex<Real>{times_fold_slope(fold, z.x, side.x), times_fold_slope(fold >> Y_BITS, z.y, side.y)};
  };
  const Complex<Real> power = raised(rule, w), f = fold(rule.before, w);
  const Complex<Real> p = signed_as(rule.before, w, a.terms[0]), q = signed_as(rule.before, w, a.terms[1]);
  Complex<Real> bent_p = p * (scale * real(rule.power * (rule.power - 1) / 2));
  Complex<Real> bent_q = q * (scale * real(rule.power * (rule.power - 1) / 2));
  UNROLL for (int k = 2; k < POWER; ++k) {
    if (k < rule.power) bent_p = bent_p * f, bent_q = bent_q * f;
  }
  Jet<Real> next = derivative(rule, w) * a;
  next.terms[2] = next.terms[2] + signed_as(rule.after, power, bent_p * p);
  next.terms[3] = next.terms[3] + signed_as(rule.after, power, bent_p * (q + q));
  next.terms[4] = next.terms[4] + signed_as(rule.after, power, bent_q * q);
  constexpr real ROUNDING = SINGLE ? 0x1p-19 : 0x1p-48;
  smooth = smooth && is_clear(rule.before, w, a, scale, 0) &&
           is_clear(rule.after, power, next, scale, largest_entry(power) * ROUNDING);
  return next;
}
#endif

// After a skip from z and c, where a sample's c lies `radius` x further on.
INLINE Scaled<Jet<Real>> jet_skip(const Skip& skip, Reach reach, Scaled<Jet<Real>> a,
                                  Block<Complex<Real>> z, Block<Complex<Real>> c,
                                  Magnitude<real> radius) {
  SkipMap map = map_for(skip, reach, c);
  Scaled<Jet<Real>> next{map.A.m * a.m, a.e + map.A.e};
  Scaled<Linear<Real>> by_c{map.B.m * Real(radius.m), map.B.e + radius.e};
#if ANALYTIC
  // The series about this z, by repeated synthetic division.
  const Complex<Real> u = at_exponent(z, reach.z);
  Complex<Real> factors[ORDER];
  UNROLL for (int k = 0; k < ORDER; ++k) factors[k] = k ? term(skip.a, k) : map.A.m;
  UNROLL for (int i = 0; i < ORDER; ++i) {
    UNROLL for (int k = ORDER - 2; k >= 0 && k >= i - 1; --k) factors[k] = multiply_add(factors[k + 1], u, factors[k]);
  }
  next.m = compose<ORDER, false>(factors, a.m, pow2(min(a.e - reach.z, Real(8))));
  if (!JULIA) {
    const Real across = pow2(min(radius.e - reach.c, real(8))) * radius.m;
    const Complex<Real> D = term(skip.a, ORDER) * across, E = term(skip.b, 1) * Real(radius.m);
    UNROLL for (int k = 1; k < TERMS; ++k) next.m.terms[k] = multiply_add(D, a.m.terms[k - 1], next.m.terms[k]);
    Scaled<Jet<Real>> own{{{multiply_add(E, at_exponent(c, reach.c), by_c.m), E * across}}, by_c.e};
    const Real e = max(next.e, own.e);
    next = {at_exponent(next, e) + at_exponent(own, e), e};
    by_c = normalized(Scaled<Complex<Real>>{D * z.m, map.A.e + z.e});
  }
#endif
  return JULIA ? normalized(next) : plus_linear(next, by_c);
}
