// The scoring kernel. scoring.cc includes it once for each instruction set, in a namespace that
// defines kLanes, so it has no include guard and includes no library.
//
// Gaussians are evaluated with a frame in each lane, so that choosing the best needs no shuffle.
// Tied mixtures are then summed with a senone in each lane.

#include "acoustic/lanes.h"

// Two vectors of frames share each parameter that is loaded.
constexpr size_t kPair = 2 * kLanes;
static_assert(kBatch % kPair == 0);

struct Pair {
  Floats half[2];
};

// k + Σ (a x + b)² for the frames that start at `x`.
inline Pair GaussianCost(const float* terms, size_t width, const float* x) {
  Pair cost = {{Splat(terms[0]), Splat(terms[0])}};
#pragma GCC unroll 4
  for (size_t d = 0; d < width; ++d) {
    for (size_t h = 0; h < 2; ++h) {
      const Floats z =
          Load<Floats>(x + d * kBatch + h * kLanes) * terms[2 * d + 1] + terms[2 * d + 2];
      cost.half[h] += z * z;
    }
  }
  return cost;
}

// The low bits of a cost that hold its Gaussian's number, so that the two are sorted together.
inline uint32_t NumberMask(const Mixtures& model) {
  uint32_t mask = 1;
  while (mask + 1 < model.gaussians()) mask = 2 * mask + 1;
  return mask;
}

// The kTop lowest costs of a codebook's stream, each tagged with its Gaussian's number.
inline void SelectBest(const Mixtures& model, size_t codebook, size_t stream, const float* x,
                       size_t frame, Shortlist& shortlist) {
  const size_t width = model.width(stream);
  const uint32_t mask = NumberMask(model);
  const float* terms = model.terms(codebook, stream);
  x += model.first_dimension(stream) * kBatch + frame;
  Pair best[kTop];
  for (Pair& pair : best) pair = {{Splat(kFar), Splat(kFar)}};
  for (uint32_t g = 0; g < model.gaussians(); ++g, terms += 1 + 2 * width) {
    const Pair cost = GaussianCost(terms, width, x);
    for (size_t h = 0; h < 2; ++h) {
      Floats rest = (Floats)(((Words)cost.half[h] & ~mask) | g);
      for (Pair& pair : best) {
        const Floats kept = pair.half[h];
        pair.half[h] = Min(rest, kept);
        rest = Max(rest, kept);
      }
    }
  }
  for (size_t k = 0; k < kTop; ++k) {
    for (size_t h = 0; h < 2; ++h) {
      Store(best[k].half[h], &shortlist.value[k][frame + h * kLanes]);
      Store((Words)best[k].half[h] & mask, &shortlist.gaussian[k][frame + h * kLanes]);
    }
  }
}

// Turns one stream's costs into densities, clamped against the best of any codebook. What that
// takes off every senone's cost is added to `offsets`.
inline void Exponentiate(const Mixtures& model, size_t stream, size_t frame, Shortlist* lists,
                         float* offsets) {
  const size_t end = model.codebooks() * model.streams();
  Floats best = Splat(kFar);
  for (size_t i = stream; i < end; i += model.streams()) {
    best = Min(best, Load<Floats>(&lists[i].value[0][frame]));
  }
  Store(Load<Floats>(offsets + frame) + best + kHeadroom, offsets + frame);
  for (size_t i = stream; i < end; i += model.streams()) {
    for (auto& values : lists[i].value) {
      const Floats cost = Min(Load<Floats>(&values[frame]) - best, Splat(kClamp));
      Store(Exp(kHeadroom - cost), &values[frame]);
    }
  }
}

// Lanes past a codebook's last senone are overwritten by the next codebook, or end here.
inline void StoreCosts(Floats costs, float* row, size_t senone, size_t senones) {
  if (senone + kLanes <= senones) return Store(costs, row + senone);
  for (size_t i = senone; i < senones; ++i) row[i] = costs[i - senone];
}

// -ln Π_streams Σ_best weight × density, for the senones of one codebook in one frame.
// The weights for frame `next` are fetched meanwhile.
inline void MixTied(const Mixtures& model, size_t codebook, const Shortlist* lists, size_t frame,
                    size_t next, float* row) {
  const size_t blocks = model.blocks(codebook), streams = model.streams();
  const size_t first = model.first_senone(codebook), senones = model.senones();
  const WeightBlock *weights[kMostStreams][kTop], *upcoming[kMostStreams][kTop];
  for (size_t s = 0; s < streams; ++s) {
    for (size_t k = 0; k < kTop; ++k) {
      weights[s][k] = model.weights(codebook, s) + lists[s].gaussian[k][frame] * blocks;
      upcoming[s][k] = model.weights(codebook, s) + lists[s].gaussian[k][next] * blocks;
    }
  }
  for (size_t b = 0; b < blocks; ++b) {
    for (size_t word = 0; word < WeightBlock::kWords; word += kLanes) {
      Floats low = Splat(1), high = Splat(1);
      for (size_t s = 0; s < streams; ++s) {
        Floats low_sum = {}, high_sum = {};
        for (size_t k = 0; k < kTop; ++k) {
          if (word == 0) __builtin_prefetch(&upcoming[s][k][b]);
          const Words both = Load<Words>(&weights[s][k][b].words[word]);
          low_sum += (Floats)(both << 16) * lists[s].value[k][frame];
          high_sum += (Floats)(both & 0xffff0000) * lists[s].value[k][frame];
        }
        low *= low_sum;
        high *= high_sum;
      }
      const size_t senone = first + b * WeightBlock::kSenones + word;
      StoreCosts(-Log(low), row, senone, senones);
      StoreCosts(-Log(high), row, senone + WeightBlock::kWords, senones);
    }
  }
}

inline void ScoreTied(const Mixtures& model, const float* x, size_t frames, Shortlist* lists,
                      float* costs, float* offsets) {
  const size_t streams = model.streams();
  for (size_t i = 0; i < model.codebooks() * streams; ++i) {
    for (size_t t = 0; t < frames; t += kPair) {
      SelectBest(model, i / streams, i % streams, x, t, lists[i]);
    }
  }
  for (size_t s = 0; s < streams; ++s) {
    for (size_t t = 0; t < frames; t += kLanes) Exponentiate(model, s, t, lists, offsets);
  }
  // Neighbouring frames choose much the same Gaussians, whose weights are then in the cache.
  for (size_t c = 0; c < model.codebooks(); ++c) {
    for (size_t t = 0; t < frames; ++t) {
      MixTied(model, c, lists + c * streams, t, t + 1 < frames ? t + 1 : t,
              costs + t * model.senones());
    }
  }
}

// -ln Σ weight × density over all the Gaussians of one stream, relative to a running minimum.
inline Pair MixtureCost(const Mixtures& model, size_t senone, size_t stream, const float* x) {
  const size_t width = model.width(stream);
  const float* terms = model.terms(senone, stream);
  x += model.first_dimension(stream) * kBatch;
  Pair least = GaussianCost(terms, width, x), sum = {{Splat(1), Splat(1)}};
  for (size_t g = 1; g < model.gaussians(); ++g) {
    const Pair cost = GaussianCost(terms + g * (1 + 2 * width), width, x);
    for (size_t h = 0; h < 2; ++h) {
      const Floats gap = cost.half[h] - least.half[h];
      const Floats ratio = Exp(Max(Min(gap, -gap), Splat(-kNegligible)));
      sum.half[h] = gap < 0.f ? sum.half[h] * ratio + 1.f : sum.half[h] + ratio;
      least.half[h] = Min(least.half[h], cost.half[h]);
    }
  }
  return {{least.half[0] - Log(sum.half[0]), least.half[1] - Log(sum.half[1])}};
}

inline void ScoreContinuous(const Mixtures& model, const float* x, size_t frames, float* costs) {
  for (size_t senone = 0; senone < model.senones(); ++senone) {
    for (size_t t = 0; t < frames; t += kPair) {
      Pair total = {};
      for (size_t s = 0; s < model.streams(); ++s) {
        const Pair cost = MixtureCost(model, senone, s, x + t);
        for (size_t h = 0; h < 2; ++h) total.half[h] += cost.half[h];
      }
      for (size_t i = 0; i < kPair && t + i < frames; ++i) {
        costs[(t + i) * model.senones() + senone] = total.half[i / kLanes][i % kLanes];
      }
    }
  }
}

inline float SubtractBest(float* row, size_t senones) {
  const size_t whole = senones - senones % kLanes;
  Floats least = Splat(row[0]);
  for (size_t i = 0; i < whole; i += kLanes) least = Min(least, Load<Floats>(row + i));
  float best = row[0];
  for (size_t i = 0; i < kLanes; ++i) best = least[i] < best ? least[i] : best;
  for (size_t i = whole; i < senones; ++i) best = row[i] < best ? row[i] : best;
  for (size_t i = 0; i < senones; ++i) row[i] -= best;
  return best;
}

// Scores up to kBatch frames. `x` is [dimension][kBatch], and `offsets` is kBatch zeros.
void ScoreBatch(const Mixtures& model, const float* x, size_t frames, Shortlist* lists,
                float* costs, float* offsets) {
  if (model.continuous()) {
    ScoreContinuous(model, x, frames, costs);
  } else {
    ScoreTied(model, x, frames, lists, costs, offsets);
  }
  for (size_t t = 0; t < frames; ++t) {
    offsets[t] += SubtractBest(costs + t * model.senones(), model.senones());
  }
}
