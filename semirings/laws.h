// Tests the laws of any commutative semiring whose ⊕ picks one of its operands, and that divides.
#pragma once

#include <set>
#include <string>

namespace cascade {

// The names of the laws that fail on some triple of weights from `draw()`.
template <class Weight, class Draw>
std::set<std::string> BrokenLaws(Draw draw, int trials) {
  const Weight zero = Weight::Zero(), one = Weight::One();
  std::set<std::string> broken;
  const auto law = [&broken](const char* name, bool holds) {
    if (!holds) broken.insert(name);
  };
  for (int trial = 0; trial < trials; ++trial) {
    const Weight a = draw(), b = draw(), c = draw();
    law("closure", Plus(a, b).Member() && Times(a, b).Member());
    law("plus is associative", Plus(Plus(a, b), c) == Plus(a, Plus(b, c)));
    law("plus is commutative", Plus(a, b) == Plus(b, a));
    law("plus picks an operand", Plus(a, b) == a || Plus(a, b) == b);
    law("zero is the identity of plus", Plus(a, zero) == a && Plus(zero, a) == a);
    law("times is associative", Times(Times(a, b), c) == Times(a, Times(b, c)));
    law("times is commutative", Times(a, b) == Times(b, a));
    law("one is the identity of times", Times(a, one) == a);
    law("zero annihilates", Times(a, zero) == zero);
    law("times distributes", Times(a, Plus(b, c)) == Plus(Times(a, b), Times(a, c)));
    law("divide undoes times", b == zero || Divide(Times(a, b), b) == a);
    law("nothing divides by zero", !Divide(a, zero).Member());
    law("equal weights hash alike", a != b || a.Hash() == b.Hash());
    law("a weight is near its quantum", ApproxEqual(a, a.Quantize(0.01), 0.01));
  }
  return broken;
}

}  // namespace cascade
