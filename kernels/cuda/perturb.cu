// Perturbation on a GPU. Each thread's packet holds one sample, so none is ever parked.
#include "cuda/slot.h"
#include "expansion.h"
#include "perturbed_walker.h"

#define PERTURBS 1

constexpr int TAIL_BURST = 12;

using Slot = SlotOf<Packet, Tail>;

struct ThreadSink {
  Slot& slot;
  Stage next = ADVANCING;

  INLINE void escaped(Mask, Point<Real> point, i64 steps) { next = slot.escape(steps, point); }
  INLINE void interior(Mask) { next = slot.settle(PROVED_INTERIOR); }
  INLINE void park(Mask, Delta, i64) {}
  INLINE void hand_over(Mask, const Tail& tail, i64 steps) {
    slot.n = steps, slot.tail = tail, next = IN_TAIL;
  }
  INLINE bool wants_regrouping() const { return false; }
  INLINE bool wants_tails() const { return false; }  // See `offer_tail`.
  INLINE Complex<Real> offsets() const { return slot.offset; }
  INLINE i64 oldest(i64 steps) const { return steps; }
};

// After a move rather than before it, or the thread would stand idle during that of its warp.
INLINE Stage offer_tail(const Job& job, Slot& slot, Packet& packet) {
  ThreadSink sink{slot};
  if (job.deferred) hand_over_ready(job, packet, sink);
  return sink.next;
}

INLINE Stage begin(const Job& job, Slot& slot, Complex<Real> offset, const Expansion& expansion,
                   int number) {
  if (expansion.is_interior(job, offset)) return slot.settle(PROVED_INTERIOR);
  if (expansion.steps > job.maxiter) return slot.settle(RAN_OUT);
  Packet packet = expansion.seed(job, number, offset);
  slot.tails = 0;
  slot.search_due = next_search(job, packet.steps, FIRST_PERTURBED_SEARCH);
  if (offer_tail(job, slot, packet) == IN_TAIL) return IN_TAIL;
  slot.state = packet;
  return ADVANCING;
}

struct Advancing {
  static constexpr Stage stage = ADVANCING;
  Packet packet;
  i32 search_due, tails;

  INLINE void load(const Slot& slot) {
    packet = slot.state, search_due = slot.search_due, tails = slot.tails;
  }
  INLINE void save(Slot& slot) const { slot.state = packet; }

  INLINE Stage resume(const Job& job, Slot& slot) {
    ThreadSink sink{slot};
    packet.live = true;
    advance(job, packet, sink);
    if (!packet.live) return sink.next;
    if (packet.steps > job.maxiter) return slot.settle(RAN_OUT);
    if (tails < MOST_TAILS && offer_tail(job, slot, packet) == IN_TAIL) return IN_TAIL;
    if (!SEEKS_CYCLES || search_due == NO_SEARCH || packet.steps < search_due) return ADVANCING;
    save(slot);
    return PROVING;
  }
};

struct InTail {
  static constexpr Stage stage = IN_TAIL;
  Tail tail;

  INLINE void load(const Slot& slot) { tail = slot.tail; }
  INLINE void save(Slot& slot) const { slot.tail = tail; }

  INLINE Stage resume(const Job& job, Slot& slot) {
    const auto [moved, failed] = burst(job, tail, true, 0, whole_cycles(TAIL_BURST));
    if (moved && tail.taken < longest_tail(job)) return IN_TAIL;
    const i64 n = slot.n + i32(tail.taken);
    if (n > job.maxiter) return slot.settle(RAN_OUT);
    if (!moved && !failed) return slot.escape(n, tail.point);
    slot.state = {tail.resumed(job, slot.offset, true), true, n, zero_index(job, 0)};
    ++slot.tails;
    return ADVANCING;
  }
};

INLINE Stage prove(const Job& job, Slot& slot) {
  const Packet& packet = slot.state;
  return prove(job, slot, wide_point(job, packet), packet.steps);
}

#include "cuda/rounds.h"
