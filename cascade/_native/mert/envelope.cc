#include "mert/envelope.h"

#include <algorithm>

namespace cascade::mert {
namespace {

Line Lowest(const Line* begin, const Line* end, double step) {
  const Line* lowest = begin;
  double least = begin->At(step);
  for (const Line* line = begin + 1; line != end; ++line) {
    if (const double cost = line->At(step); cost < least) lowest = line, least = cost;
  }
  return *lowest;
}

// Quickhull. Only a line that passes under the crossing of two of the envelope's lines can come
// between them, so most lines are dropped without being sorted.
void AppendBetween(Line left, Line right, Line* begin, Line* end, std::vector<Line>& envelope) {
  const double step = Crossing(left, right), cost = left.At(step);
  end = std::remove_if(begin, end, [&](const Line& line) {
    return !(line.At(step) < cost && line.slope < left.slope && line.slope > right.slope);
  });
  if (begin == end) return;
  const Line middle = Lowest(begin, end, step);
  Line* split = std::partition(begin, end, [&](const Line& a) { return a.slope > middle.slope; });
  AppendBetween(left, middle, begin, split, envelope);
  envelope.push_back(middle);
  AppendBetween(middle, right, split, end, envelope);
}

}  // namespace

void AppendEnvelope(std::vector<Line>& lines, double reach, std::vector<Line>& envelope) {
  if (lines.empty()) return;
  Line *begin = lines.data(), *end = begin + lines.size();
  const Line left = Lowest(begin, end, -reach), right = Lowest(begin, end, reach);
  envelope.push_back(left);
  if (!(left.slope > right.slope)) return;
  AppendBetween(left, right, begin, end, envelope);
  envelope.push_back(right);
}

}  // namespace cascade::mert
