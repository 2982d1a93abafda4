// Prints each law that the tuple semiring breaks, and fails if there is one.
#include "laws.h"

#include <iostream>
#include <random>

#include "tuple_weight.h"

namespace cascade {
namespace {

// Draws from so few values that ties are common, or from the reals, or both.
class Weights {
 public:
  explicit Weights(int seed) : random_(seed), real_share_(seed % 3 / 2.0), scales_(seed % 7) {
    for (double& scale : scales_) scale = Number();
  }

  TupleWeight operator()() {
    if (random_() % 20 == 0) return TupleWeight::Zero();
    std::vector<double> components(random_() % (scales_.size() + 1));
    for (double& component : components) component = Number();
    const std::vector<double> scales(scales_.begin(), scales_.begin() + components.size());
    return TupleWeight::Scaled(components.data(), scales);
  }

 private:
  double Number() {
    if (std::bernoulli_distribution(real_share_)(random_)) {
      return std::uniform_real_distribution<>(-50, 50)(random_);
    }
    return std::uniform_int_distribution<>(-2, 2)(random_) / 10.0;
  }

  std::mt19937 random_;
  double real_share_;
  std::vector<double> scales_;
};

// The ⊕ of Dixon et al., which keeps the left operand on a tie. The tester must catch it.
struct LeftOnTie : TupleWeight {
  LeftOnTie(TupleWeight weight) : TupleWeight(std::move(weight)) {}
};

LeftOnTie Plus(const LeftOnTie& a, const LeftOnTie& b) { return a.cost() <= b.cost() ? a : b; }

template <class Weight>
std::set<std::string> BrokenOnAnySeed() {
  std::set<std::string> broken;
  for (int seed = 0; seed < 42; ++seed) broken.merge(BrokenLaws<Weight>(Weights(seed), 500));
  return broken;
}

}  // namespace
}  // namespace cascade

int main() {
  std::set<std::string> faults = cascade::BrokenOnAnySeed<cascade::TupleWeight>();
  if (!cascade::BrokenOnAnySeed<cascade::LeftOnTie>().count("plus is commutative")) {
    faults.insert("the tester meets ties");
  }
  for (const std::string& fault : faults) std::cout << "broken: " << fault << '\n';
  return faults.empty() ? 0 : 1;
}
