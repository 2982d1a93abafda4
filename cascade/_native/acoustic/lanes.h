// Arithmetic on vectors of kLanes floats. Part of kernel.h, and included in the same way.

using Floats = float __attribute__((vector_size(4 * kLanes)));
using Words = uint32_t __attribute__((vector_size(4 * kLanes)));
using Ints = int32_t __attribute__((vector_size(4 * kLanes)));

constexpr float kLn2 = 0.69314718f;

template <class Vector, class T>
inline Vector Load(const T* from) {
  Vector vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class Vector, class T>
inline void Store(Vector vector, T* to) {
  std::memcpy(to, &vector, sizeof vector);
}

inline Floats Splat(float x) { return x - Floats{}; }
inline Floats Min(Floats a, Floats b) { return a < b ? a : b; }
inline Floats Max(Floats a, Floats b) { return b < a ? a : b; }

// For x in [-80, 80], to a relative 1e-5: 2^n times Taylor's series of the remainder.
inline Floats Exp(Floats x) {
  const Ints exponent = __builtin_convertvector(x * (1 / kLn2) + 127.5f, Ints);
  const Floats r = x - __builtin_convertvector(exponent - 127, Floats) * kLn2;
  const Floats tail = 1.f / 6 + r * (1.f / 24 + r * (1.f / 120));
  return (1.f + r * (1.f + r * (0.5f + r * tail))) * (Floats)((Words)exponent << 23);
}

// For positive normal x, to 1e-5: with x = 2^n m and m near 1, ln m = 2 artanh((m - 1) / (m + 1)).
inline Floats Log(Floats x) {
  const Ints n = (Ints)((Words)x - (Words)Splat(0.70710678f)) >> 23;
  const Floats m = (Floats)((Words)x - ((Words)n << 23));
  const Floats s = (m - 1.f) / (m + 1.f), square = s * s;
  return __builtin_convertvector(n, Floats) * kLn2 + s * (2.f + square * (2.f / 3 + square * 0.4f));
}
