// Perturbation on a GPU. Each thread's packet holds one sample, so none is ever parked.
#include "cuda/slot.h"
#include "expansion.h"
#include "perturbed_walker.h"

#define PERTURBS 1

constexpr int TAIL_BURST = 16;

using Slot = SlotOf<Packet, Tail>;

struct ThreadSink {
  const Job& job;
  Slot& slot;
  bool takes_tails;
  Stage next = ADVANCING;

  INLINE void escaped(Mask, Point<Real> point, i64 steps) { next = slot.escape(steps, point); }
  INLINE void interior(Mask) { next = slot.settle(PROVED_INTERIOR); }
  INLINE void park(Mask, Delta, i64) {}
  INLINE void hand_over(Mask, const Tail& tail, i64 steps) {
    slot.n = steps, slot.tail = tail, next = IN_TAIL;
  }
  INLINE bool wants_regrouping() const { return false; }
  INLINE bool wants_tails() const { return takes_tails; }
  INLINE Complex<Real> offsets() const { return slot.offset; }
  INLINE i64 oldest(i64 steps) const { return steps; }
};

INLINE Stage begin(const Job& job, Slot& slot, Complex<Real> offset, const Expansion& expansion, int number) {
  if (expansion.steps == PROVED_INTERIOR || known_interior(job, constant_of(job, offset))) return slot.settle(PROVED_INTERIOR);
  if (expansion.steps > job.maxiter) return slot.settle(RAN_OUT);
  Packet packet = expansion.seed(job, number, offset);
  slot.tails = 0;
  slot.search_due = next_search(job, packet.steps, FIRST_SEARCH / PLAIN_STEP_COST);
  ThreadSink sink{job, slot, bool(job.deferred)};
  if (sink.wants_tails()) hand_over_ready(job, packet, reference_of(job, packet), sink);
  if (packet.live) slot.state = packet;
  return sink.next;
}

struct Advancing {
  static constexpr Stage stage = ADVANCING;
  Packet packet;
  i32 search_due;

  INLINE void load(const Slot& slot) { packet = slot.state, search_due = slot.search_due; }
  INLINE void save(Slot& slot) const { slot.state = packet; }

  // A tail that has failed has to get past the place first.
  INLINE Stage resume(const Job& job, Slot& slot) {
    ThreadSink sink{job, slot, job.deferred && slot.tails < MOST_TAILS};
    packet.live = true;
    advance(job, packet, sink);
    if (!packet.live) return sink.next;
    if (packet.steps > job.maxiter) return slot.settle(RAN_OUT);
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
  return prove(job, slot, point_of(job, packet), packet.steps);
}

#include "cuda/rounds.h"
