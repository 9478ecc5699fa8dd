// Products of many limbs: by GMP, and two at a time if a second thread is there to help.
#pragma once
#include "cpu/limbs.h"

// GMP's mpn_mul_n, mpn_add_n and mpn_sub_n, or all null. A size is a long or a long long there,
// and either travels in one register.
struct GmpFunctions {
  u8* multiply;
  u8* add;
  u8* subtract;
};

// Operations on n limbs without a sign.
struct Naturals : GmpFunctions {
  using Function = u64 (*)(u64* result, const u64* a, const u64* b, i64 n);

  INLINE u64 sum(u64* to, const u64* a, const u64* b, int n) const {
    return add ? Function(add)(to, a, b, n) : add_limbs(to, a, b, n);
  }

  INLINE void difference(u64* to, const u64* a, const u64* b, int n) const {
    subtract ? void(Function(subtract)(to, a, b, n)) : subtract_limbs(to, a, b, n);
  }

  // Limbs n to 2n of a b, a few units too low at most. `product` has room for 4n. It is Mulders'
  // short product: the leading limbs are multiplied in full, and the two corners in the same way.
  void upper_product(u64* product, const u64* a, const u64* b, int n) const {
    constexpr int LEAST_SPLIT = 14;  // Measured.
    if (!multiply) return upper_columns(product, a, b, n);
    const int low = n < LEAST_SPLIT ? 0 : n * 3 / 10, leading = n - low;
    Function(this->multiply)(product + 2 * low, a + low, b + low, leading);
    u64* const corner = product + 2 * n;
    for (int side = 0; low && side < 2; ++side) {
      upper_product(corner, (side ? b : a) + leading, side ? a : b, low);
      bool carry = sum(product + n, product + n, corner + low, low);
      for (int i = n + low; carry && i < 2 * n; ++i) carry = !++product[i];
    }
  }

  static void upper_columns(u64* product, const u64* a, const u64* b, int n) {
    Column column;
    for (int k = n - 1; k < 2 * n; ++k) {
      for (int i = k - n + 1; i < n; ++i) column.add_product(a[i], b[k - i]);
      product[k] = column.take_limb();
    }
  }
};

// A signed product, whose last limb is lost. `room` has 4n limbs.
struct Multiplication {
  u64* product;
  const u64 *a, *b;
  u64* room;
  const Naturals* naturals;
  int n;

  INLINE void run() const {
    naturals->upper_product(room, a, b, n);
    // So far a negative factor has counted as 2^64 more than it is.
    if (sign_mask(a, n)) naturals->difference(room + n, room + n, b, n - 1);
    if (sign_mask(b, n)) naturals->difference(room + n, room + n, a, n - 1);
    product[0] = 0;
    copy_limbs(product + 1, room + n, n - 1);
  }
};

// Measured: from this size on, a helper pays for the hand-over.
constexpr int SHARED_LIMBS = 28;

INLINE void spin() {
#ifdef __x86_64__
  __builtin_ia32_pause();
#endif
}

// One product on offer. Whichever thread claims it first computes it, so a helper that has no core
// to run on delays nothing. All zero at the start.
struct Mailbox {
  enum { EMPTY, OFFERED, CLAIMED, CLOSED };
  Multiplication task;
  int state;

  INLINE int read() const { return __atomic_load_n(&state, __ATOMIC_ACQUIRE); }
  INLINE void write(int value) { __atomic_store_n(&state, value, __ATOMIC_RELEASE); }

  INLINE void run_if_offered() {
    int offered = OFFERED;
    if (read() != OFFERED || !__atomic_compare_exchange_n(&state, &offered, CLAIMED, false,
                                                          __ATOMIC_ACQUIRE, __ATOMIC_RELAXED))
      return;
    task.run();
    write(EMPTY);
  }
};
static_assert(sizeof(Mailbox) <= 64, "see zoomer/reference/stepper.py");

EXPORT void help(Mailbox* mailbox) {
  for (; mailbox->read() != Mailbox::CLOSED; spin()) mailbox->run_if_offered();
}

EXPORT void dismiss_helper(Mailbox* mailbox) { mailbox->write(Mailbox::CLOSED); }

// `room` has 14 times `stride` limbs.
struct LongArithmetic {
  int size, stride;
  u64* room;
  const Naturals* naturals;
  Mailbox* mailbox;

  INLINE u64* temporary(int index) { return room + index * stride; }
  INLINE void add(u64* to, const u64* a, const u64* b) { naturals->sum(to, a, b, size); }
  INLINE void subtract(u64* to, const u64* a, const u64* b) {
    naturals->difference(to, a, b, size);
  }

  INLINE void multiply_both(u64* p, const u64* a, const u64* b, u64* q, const u64* c,
                            const u64* d) {
    const Multiplication own{p, a, b, temporary(6), naturals, size};
    const Multiplication other{q, c, d, temporary(10), naturals, size};
    if (size < SHARED_LIMBS) return own.run(), other.run();
    mailbox->task = other;
    mailbox->write(Mailbox::OFFERED);
    own.run();
    mailbox->run_if_offered();
    while (mailbox->read() != Mailbox::EMPTY) spin();
  }
};
