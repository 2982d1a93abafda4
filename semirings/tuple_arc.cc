// The tuple semiring as OpenFst's arc type "tuple". Its tools load tuple-arc.so when they meet one.
//
// As text a weight is its cost and then its components, as in "2.5,1,3". In a binary file it is the
// cost as a double, the number of components in 32 bits, and the components as doubles.
#include <fst/script/arcsort.h>
#include <fst/script/compile.h>
#include <fst/script/compose.h>
#include <fst/script/connect.h>
#include <fst/script/determinize.h>
#include <fst/script/info.h>
#include <fst/script/print.h>
#include <fst/script/project.h>
#include <fst/script/prune.h>
#include <fst/script/rmepsilon.h>
#include <fst/script/script-impl.h>
#include <fst/script/shortest-path.h>
#include <fst/script/verify.h>

#include <cmath>
#include <cstdlib>
#include <iomanip>
#include <sstream>

#include "tuple_weight.h"

namespace cascade {

// Adds what OpenFst asks of a weight beyond the algebra.
class OpenFstWeight : public TupleWeight {
 public:
  using ReverseWeight = OpenFstWeight;

  OpenFstWeight() = default;
  explicit OpenFstWeight(TupleWeight weight) : TupleWeight(std::move(weight)) {}

  static OpenFstWeight Zero() { return OpenFstWeight(TupleWeight::Zero()); }
  static OpenFstWeight One() { return OpenFstWeight(TupleWeight::One()); }
  static OpenFstWeight NoWeight() { return OpenFstWeight(TupleWeight::NoWeight()); }

  static const std::string& Type() {
    static const std::string type = "tuple";
    return type;
  }

  static constexpr uint64_t Properties() {
    return fst::kSemiring | fst::kCommutative | fst::kIdempotent | fst::kPath;
  }

  const TupleWeight& value() const { return *this; }
  OpenFstWeight Reverse() const { return *this; }

  // A step that is a power of two keeps exact ties, which the tools' default of 1e-6 would break.
  OpenFstWeight Quantize(float delta = fst::kDelta) const {
    return OpenFstWeight(value().Quantize(std::ldexp(1.0, std::ilogb(delta))));
  }

  std::istream& Read(std::istream& stream) {
    double cost = 0;
    uint32_t size = 0;
    fst::ReadType(stream, &cost);
    fst::ReadType(stream, &size);
    std::vector<double> components;
    while (stream && components.size() < size) fst::ReadType(stream, &components.emplace_back());
    *this = OpenFstWeight(TupleWeight(cost, std::move(components)));
    return stream;
  }

  std::ostream& Write(std::ostream& stream) const {
    fst::WriteType(stream, cost());
    fst::WriteType(stream, static_cast<uint32_t>(size()));
    for (const double component : components()) fst::WriteType(stream, component);
    return stream;
  }
};

OpenFstWeight Plus(const OpenFstWeight& a, const OpenFstWeight& b) {
  return OpenFstWeight(Plus(a.value(), b.value()));
}

OpenFstWeight Times(const OpenFstWeight& a, const OpenFstWeight& b) {
  return OpenFstWeight(Times(a.value(), b.value()));
}

OpenFstWeight Divide(const OpenFstWeight& a, const OpenFstWeight& b,
                     fst::DivideType = fst::DIVIDE_ANY) {
  return OpenFstWeight(Divide(a.value(), b.value()));
}

bool ApproxEqual(const OpenFstWeight& a, const OpenFstWeight& b, float delta = fst::kDelta) {
  return ApproxEqual(a.value(), b.value(), delta);
}

// Ten decimals are enough to read the same weight back.
static std::string Decimal(double value) {
  if (std::isinf(value)) return value > 0 ? "Infinity" : "-Infinity";
  std::ostringstream stream;
  stream << std::fixed << std::setprecision(10) << value;
  std::string text = stream.str();
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text;
}

std::ostream& operator<<(std::ostream& stream, const OpenFstWeight& weight) {
  stream << Decimal(weight.cost());
  for (const double component : weight.components()) stream << ',' << Decimal(component);
  return stream;
}

std::istream& operator>>(std::istream& stream, OpenFstWeight& weight) {
  std::string text;
  stream >> text;
  std::istringstream fields(text + ',');
  std::vector<double> numbers;
  for (std::string field; std::getline(fields, field, ',');) {
    char* end = nullptr;
    numbers.push_back(std::strtod(field.c_str(), &end));
    if (field.empty() || *end != '\0') stream.setstate(std::ios::failbit);
  }
  weight = OpenFstWeight(TupleWeight(numbers[0], {numbers.begin() + 1, numbers.end()}));
  if (!weight.Member()) stream.setstate(std::ios::failbit);
  return stream;
}

}  // namespace cascade

namespace fst::script {

using cascade::OpenFstWeight;
using TupleArc = ArcTpl<OpenFstWeight>;

REGISTER_FST(VectorFst, TupleArc);
REGISTER_FST_CLASSES(TupleArc);
REGISTER_FST_WEIGHT(OpenFstWeight);

// Each operation takes seconds to compile. fst/script/fstscript.h lists the others.
REGISTER_FST_OPERATION(ArcSort, TupleArc, ArcSortArgs);
REGISTER_FST_OPERATION(CompileFstInternal, TupleArc, CompileFstArgs);
REGISTER_FST_OPERATION(Compose, TupleArc, ComposeArgs);
REGISTER_FST_OPERATION(Connect, TupleArc, MutableFstClass);
REGISTER_FST_OPERATION(Determinize, TupleArc, DeterminizeArgs);
REGISTER_FST_OPERATION(Info, TupleArc, InfoArgs);
REGISTER_FST_OPERATION(Print, TupleArc, PrintArgs);
REGISTER_FST_OPERATION(Project, TupleArc, ProjectArgs);
REGISTER_FST_OPERATION(Prune, TupleArc, PruneArgs2);
REGISTER_FST_OPERATION(RmEpsilon, TupleArc, RmEpsilonArgs);
REGISTER_FST_OPERATION(ShortestPath, TupleArc, ShortestPathArgs);
REGISTER_FST_OPERATION(Verify, TupleArc, VerifyArgs);

}  // namespace fst::script
