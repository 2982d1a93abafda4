#include "align/smoothing.h"

#include "support/error.h"

namespace cascade::align {

std::vector<float> Smooth(Span<double> links, Span<int32_t> given, Span<float> prior, double alpha,
                          double discount) {
  const size_t pairs = links.size();
  if (given.size() != pairs || prior.size() != pairs)
    throw DataError("word pairs differ in number");
  struct Mass {
    double total, back_off;
  };
  std::vector<Mass> masses;
  std::vector<float> t(pairs);
  for (size_t p = 0; p < pairs; ++p) {
    if (given[p] < 0) throw DataError("a word's number is negative");
    const size_t e = given[p];
    if (e >= masses.size()) masses.resize(e + 1, {alpha, alpha});
    const double c = prior[p] > 0 ? links[p] : 0;
    const double kept = c * c / (c + discount);
    masses[e].total += c;
    masses[e].back_off += c - kept;
    t[p] = kept;
  }
  for (size_t p = 0; p < pairs; ++p) {
    const Mass& mass = masses[given[p]];
    t[p] = (t[p] + mass.back_off * prior[p]) / mass.total;
  }
  return t;
}

}  // namespace cascade::align
