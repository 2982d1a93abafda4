// An acceptor of all a network's token sequences, with a bonus for each hotword that they spell.
//
// It is Aho and Corasick's automaton over the bytes that tokens write, so it finds a word however
// the network cuts it into pieces. A bonus is paid out along the word, where it keeps the word in
// the beam, and the failure arc of an unfinished word takes it back (Zhao et al. 2019).
#pragma once

#include <memory>
#include <string_view>

#include "engine/fst/fst.h"

namespace cascade {

// Each entry of `texts` and of `patterns` ends in a zero byte. `texts` has what each label of
// `symbols` writes, with a space for the edge of a word; an utterance has one at either end too.
std::shared_ptr<Fst> BiasingFst(std::shared_ptr<const Symbols> symbols, std::string_view texts,
                                std::string_view patterns, Span<float> bonuses);

}  // namespace cascade
