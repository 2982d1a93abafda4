// OpenFst's VectorFst format, with the arc type of the plug-in in semirings/.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tuples/fst.h"

namespace cascade::tuples {

using Symbols = std::vector<std::string>;

// Label i is symbols[i].
struct SymbolTable {
  std::string name;
  Symbols symbols;
};

struct File {
  Fst fst;
  SymbolTable inputs, outputs;
};

// Checks every count, state, label and weight, and numbers the labels densely.
File Parse(std::string_view data);

std::string Serialize(const Fst& fst, const SymbolTable& inputs, const SymbolTable& outputs);

// How far a file's costs are, at most, from the weighted sums of their components.
double LargestCostError(const Fst& fst, const std::vector<double>& scales);

}  // namespace cascade::tuples
