// How z varies across a square of samples: a Taylor polynomial in x, without its constant term. x
// is a sample's place in the square, and |x| <= 1.
#pragma once
#include "perturb/tables.h"

// More would cost as much as it saves, or under a fold find no room in a thread's registers.
constexpr int JET_DEGREE = ANALYTIC ? (RESAMPLED ? 5 : 6) : POWER == 2 ? 4 : 3;

// With a complex derivative each degree has one term, in x. Without one it has those in
// p^(degree - i) q^i, for the parts p and q of x.
template <int degree>
constexpr int TERMS_OF = ANALYTIC ? 1 : degree + 1;
template <int degree>
constexpr int FIRST_TERM = ANALYTIC ? degree - 1 : degree * (degree + 1) / 2 - 1;
constexpr int TERMS = FIRST_TERM<JET_DEGREE + 1>;

template <int n>
struct Constant {
  static constexpr int value = n;
};

// Calls f with each of these numbers as a Constant, so that every index is known when compiling.
template <int first, int last, class F>
INLINE void for_constants(F f) {
  if constexpr (first <= last) {
    f(Constant<first>{});
    for_constants<first + 1, last>(f);
  }
}

template <class V>
struct Jet {
  using Value = V;
  Complex<V> terms[TERMS];

  template <class F>
  INLINE static Jet of(F term) {
    Jet jet;
    // In vectors so many terms lie in memory anyway, and a loop is far quicker to compile.
    if constexpr (ANALYTIC || sizeof(V) == sizeof(real)) {
      UNROLL for (int k = 0; k < TERMS; ++k) jet.terms[k] = term(k);
    } else {
      NO_UNROLL for (int k = 0; k < TERMS; ++k) jet.terms[k] = term(k);
    }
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

INLINE Complex<real> complex_of_lane(const Complex<Real>& a, int lane) {
  return {lane_of(a.x, lane), lane_of(a.y, lane)};
}

INLINE Jet<real> jet_of_lane(const Jet<Real>& jet, int lane) {
  return Jet<real>::of([&](int k) INLINED { return complex_of_lane(jet.terms[k], lane); });
}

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

INLINE JetValue evaluate(const Jet<real>& jet, Complex<Real> x) {
  const auto term = [&](int k) INLINED { return spread<Real>(jet.terms[k]); };
#if ANALYTIC
  // Horner's rule for both at once.
  Complex<Real> z = term(TERMS - 1), slope = z;
  UNROLL for (int k = TERMS - 2; k >= 0; --k) {
    z = multiply_add(z, x, term(k));
    slope = multiply_add(slope, x, z);
  }
  return {z * x, slope};
#else
  // The same in p, for the polynomial that goes with each power of q; and then in q.
  const auto times_plus = [](Complex<Real> a, Real k, Complex<Real> b)
                              INLINED { return Complex<Real>{fma(a.x, k, b.x), fma(a.y, k, b.y)}; };
  JetValue sum{term(TERMS - 1), Matrix<Real>::diagonal(0)};
  for_constants<1, JET_DEGREE>([&](auto highest) INLINED {
    constexpr int i = JET_DEGREE - highest.value;
    Complex<Real> z = term(FIRST_TERM<JET_DEGREE> + i), by_p = z;
    for_constants<1, highest.value>([&](auto lower) INLINED {
      constexpr int degree = JET_DEGREE - lower.value;
      if (lower.value > 1) by_p = times_plus(by_p, x.x, z);
      z = degree ? times_plus(z, x.x, term(degree ? FIRST_TERM<degree> + i : 0)) : z * x.x;
    });
    sum.slope = {times_plus(sum.slope.x, x.y, by_p), times_plus(sum.slope.y, x.y, sum.z)};
    sum.z = times_plus(sum.z, x.y, z);
  });
  return sum;
#endif
}

// Whether the last two degrees have fallen off by this ratio for each, squared. The others only
// have to keep the slope from vanishing: a pass near 0 gives a large second term, and leaves none
// out.
INLINE Mask converges(const Jet<Real>& jet, real squared_ratio) {
  constexpr real LOOSE_RATIO = 0.09;
  Real tight = norm(jet.slope()), loose = tight;
  Mask all(true);
  for_constants<2, JET_DEGREE>([&](auto degree) INLINED {
    // Bombieri's norm, scaled so that a map with a complex derivative has the same in either form.
    Real size = 0;
    real weight = ANALYTIC ? 1 : real(2) / (1 << degree.value);
    UNROLL for (int i = 0; i < TERMS_OF<degree.value>; ++i) {
      size = fma(norm(jet.terms[FIRST_TERM<degree.value> + i]), Real(weight), size);
      if (i < degree.value) weight = weight * real(i + 1) / real(degree.value - i);
    }
    tight = tight * squared_ratio, loose = loose * LOOSE_RATIO;
    all = all && size < (degree.value < JET_DEGREE - 1 ? loose : tight);
  });
  return all;
}

// Adds a b from these degrees on, where b has none below `lowest`. If that is 1, a is a multiple of
// b, and most of the products come twice.
template <int lowest, int left = 1, int right = lowest>
INLINE void add_product(Jet<Real>& sum, const Jet<Real>& a, const Jet<Real>& b) {
  if constexpr (left + right <= JET_DEGREE) {
    UNROLL for (int i = 0; i < TERMS_OF<left>; ++i) {
      UNROLL for (int k = 0; k < TERMS_OF<right>; ++k) {
        const int order = lowest > 1 ? 0 : FIRST_TERM<right> + k - (FIRST_TERM<left> + i);
        const Complex<Real> factor = a.terms[FIRST_TERM<left> + i];
        Complex<Real>& to = sum.terms[FIRST_TERM<left + right> + i + k];
        if (order >= 0)
          to = multiply_add(order ? factor + factor : factor, b.terms[FIRST_TERM<right> + k], to);
      }
    }
    add_product<lowest, left, right + 1>(sum, a, b);
  } else if constexpr (left + lowest < JET_DEGREE) {
    add_product<lowest, left + 1, lowest == 1 ? left + 1 : lowest>(sum, a, b);
  }
}

// The sum of factors[j] a (scale a)^j. If it `is_monic`, the last factor is 1.
template <int count, bool is_monic>
INLINE Jet<Real> compose(const Complex<Real>* factors, const Jet<Real>& a, Real scale) {
  const Jet<Real> u = a * scale;
  Jet<Real> sum = Jet<Real>::of([&](int k) INLINED { return factors[0] * a.terms[k]; }), power = a;
  for_constants<1, (count < JET_DEGREE ? count : JET_DEGREE) - 1>([&](auto j) INLINED {
    if constexpr (is_monic && j.value == count - 1) {
      add_product<j.value>(sum, u, power);
    } else {
      Jet<Real> higher{};
      add_product<j.value>(higher, u, power);
      power = higher;
      UNROLL for (int k = FIRST_TERM<j.value + 1>; k < TERMS; ++k) sum.terms[k] =
          multiply_add(factors[j.value], power.terms[k], sum.terms[k]);
    }
  });
  return sum;
}

// The jet of fold(z), where z may be wrong by `error`. Squares that lie across it are not `smooth`.
INLINE Jet<Real> folded(int fold, Complex<Real> z, const Jet<Real>& a, Real scale, Real error,
                        Mask& smooth) {
  constexpr real WIDEST = 2.5;  // A jet that converges stays within this many of its largest entry.
  const Real extent = fma(largest_entry(a), scale * WIDEST, error);
  if (fold & ABS_X) smooth = smooth && abs(z.x) > extent;
  if (fold & ABS_Y) smooth = smooth && abs(z.y) > extent;
  return Jet<Real>::of([&](int k) INLINED {
    return Complex<Real>{times_fold_slope(fold, a.terms[k].x, z.x),
                         times_fold_slope(fold >> Y_BITS, a.terms[k].y, z.y)};
  });
}

// After a step from w, but for c. `scale` takes the jet to the unit of w.
#if ANALYTIC
INLINE
#else
OUTLINED
#endif
Jet<Real> jet_step(Rule rule, Complex<Real> w, const Jet<Real>& a, Real scale, Mask& smooth) {
  // Where a square covers 0, the gain of its middle says nothing of its samples'.
  smooth = smooth && largest_entry(w) > largest_entry(a) * scale;
  // The terms of the binomial, from the highest down.
  const Complex<Real> f = fold(rule.before, w);
  Complex<Real> factors[POWER], power = f;
  real binomial = 1;
  UNROLL for (int j = POWER; j > 0; --j) {
    factors[j - 1] = Complex<Real>::diagonal(real(j == rule.power));
    if (j >= rule.power) continue;
    binomial = binomial * real(j + 1) / real(rule.power - j);
    factors[j - 1] = power * Real(binomial);
    power = power * f;
  }
  const Jet<Real> next =
      compose<POWER, !MIXED_POWERS>(factors, folded(rule.before, w, a, scale, 0, smooth), scale);
  constexpr real ROUNDING = SINGLE ? 0x1p-19 : 0x1p-48;
  return folded(rule.after, power, next, scale, largest_entry(power) * ROUNDING, smooth);
}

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
    UNROLL for (int k = ORDER - 2; k >= 0 && k >= i - 1; --k) factors[k] =
        multiply_add(factors[k + 1], u, factors[k]);
  }
  next.m = compose<ORDER, false>(factors, a.m, pow2(min(a.e - reach.z, Real(8))));
  if (!JULIA) {
    const Real across = pow2(min(radius.e - reach.c, real(8))) * radius.m;
    const Complex<Real> D = term(skip.a, ORDER) * across, E = term(skip.b, 1) * Real(radius.m);
    UNROLL for (int k = 1; k < TERMS; ++k) next.m.terms[k] =
        multiply_add(D, a.m.terms[k - 1], next.m.terms[k]);
    Scaled<Jet<Real>> own{{{multiply_add(E, at_exponent(c, reach.c), by_c.m), E * across}}, by_c.e};
    const Real e = max(next.e, own.e);
    next = {at_exponent(next, e) + at_exponent(own, e), e};
    by_c = normalized(Scaled<Complex<Real>>{D * z.m, map.A.e + z.e});
  }
#endif
  return JULIA ? normalized(next) : plus_linear(next, by_c);
}
