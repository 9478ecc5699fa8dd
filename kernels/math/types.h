// Integer names, and the working precision. No standard header is available to either compiler.
#pragma once

using u8 = unsigned char;
using i16 = short;
using u16 = unsigned short;
using i32 = int;
using u32 = unsigned;
using i64 = long long;
using u64 = unsigned long long;

// Lets a GPU fetch 16 bytes of a table with one instruction.
#define ALIGNED(pointer) static_cast<decltype(+pointer)>(__builtin_assume_aligned(pointer, 16))

#if SINGLE
using real = float;
#else
using real = double;
#endif

template <class T>
struct alignas(4 * sizeof(float)) alignas(T) Quad {
  T of[4];
};

template <class T>
struct Layout;

template <>
struct Layout<float> {
  using Bits = i32;
  static constexpr int digits = 23;
  static constexpr int bias = 127;
  static constexpr float largest = 0x1.fffffep127f;
};

template <>
struct Layout<double> {
  using Bits = i64;
  static constexpr int digits = 52;
  static constexpr int bias = 1023;
  static constexpr double largest = 0x1.fffffffffffffp1023;
};
