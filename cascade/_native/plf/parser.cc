#include "plf/parser.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "support/error.h"
#include "support/fields.h"

namespace cascade::plf {
namespace {

constexpr char kLayout[] = "; write ((('word', score, jump), ...), ...)";

bool StartsCharacter(char c) { return (c & 0xc0) != 0x80; }

class Parser {
 public:
  Parser(std::string_view text, int32_t most) : text_(text), most_(most) {}

  Line Run() {
    SkipCommas();
    if (at_ == text_.size()) return {};
    Expect('(');
    while (!Closes()) Node();
    SkipCommas();
    if (at_ < text_.size()) Fail();
    return std::move(line_);
  }

 private:
  void Node() {
    Expect('(');
    while (!Closes()) Arc();
    CheckSize(++line_.num_nodes, "nodes");
  }

  void Arc() {
    Expect('(');
    const std::string_view word = Word();
    Expect(',');
    std::string_view last = Field();
    const size_t first_score = line_.scores.size();
    while (Takes(',') && Peek() != ')') {
      AddScore(last);
      last = Field();
    }
    Expect(')');
    int32_t jump = 1;
    const bool is_whole = ParseNumber(last, jump);
    if (line_.scores.size() == first_score && !(is_whole && jump > 0)) {
      AddScore(last);
      jump = 1;
    } else if (!is_whole) {
      throw DataError("the jump " + Quote(last) + " is not a whole number of nodes" + kLayout);
    }
    line_.arcs.push_back({line_.num_nodes, jump, word, line_.scores.size()});
    CheckSize(line_.arcs.size(), "arcs");
  }

  std::string_view Word() {
    const char quote = Peek();
    if (quote != '\'' && quote != '"') Fail();
    const size_t begin = ++at_;
    while (at_ < text_.size() && text_[at_] != quote) at_ += text_[at_] == '\\' ? 2 : 1;
    if (at_ >= text_.size()) Fail();
    return text_.substr(begin, at_++ - begin);
  }

  std::string_view Field() {
    SkipSpace();
    const size_t begin = at_;
    while (at_ < text_.size() && text_[at_] != ',' && text_[at_] != ')' && text_[at_] != '(' &&
           SpaceSize() == 0) {
      ++at_;
    }
    if (at_ == begin || (at_ < text_.size() && text_[at_] == '(')) Fail();
    return text_.substr(begin, at_ - begin);
  }

  void AddScore(std::string_view field) {
    const char* const end = field.data() + field.size();
    double score = 0;  // not by ParseNumber: a score may be too small for a double
    const auto [stop, error] = std::from_chars(field.data() + (field[0] == '+'), end, score);
    if (stop != end || error == std::errc::invalid_argument) {
      if (field.find('=') != field.npos) return;
      throw DataError("the score " + Quote(field) + " is not a number" + kLayout);
    }
    if (error == std::errc::result_out_of_range && field.find('-', 1) == field.npos) {
      score = field[0] == '-' ? -HUGE_VAL : HUGE_VAL;  // with a negative exponent it stays 0
    }
    line_.scores.push_back(score);
  }

  size_t SpaceSize() const { return AnySpace(text_.substr(at_)); }

  void SkipSpace() {
    while (at_ < text_.size() && SpaceSize() > 0) at_ += SpaceSize();
  }

  void SkipCommas() {
    while (Takes(',')) {
    }
  }

  char Peek() {
    SkipSpace();
    return at_ < text_.size() ? text_[at_] : '\0';
  }

  bool Takes(char c) {
    if (Peek() != c) return false;
    ++at_;
    return true;
  }

  bool Closes() {
    SkipCommas();
    return Takes(')');
  }

  void Expect(char c) {
    if (!Takes(c)) Fail();
  }

  void CheckSize(size_t count, const char* what) const {
    if (count <= most_) return;
    std::string most = std::to_string(most_);
    for (size_t i = most.size(); i > 3;) most.insert(i -= 3, ",");
    throw DataError("the lattice has over " + most + " " + what + "; prune it, or cut it in parts");
  }

  [[noreturn]] void Fail() const {
    if (at_ >= text_.size()) {
      throw DataError("the line ends inside its lattice; write each lattice whole, on one line");
    }
    const auto column = 1 + std::count_if(text_.begin(), text_.begin() + at_, StartsCharacter);
    throw DataError("not PLF at column " + std::to_string(column) + ", " +
                    Quote(text_.substr(at_)) + kLayout);
  }

  const std::string_view text_;
  const size_t most_;
  size_t at_ = 0;
  Line line_;
};

}  // namespace

Line Parse(std::string_view text, int32_t most) { return Parser(text, most).Run(); }

std::string Unescape(std::string_view word) {
  if (word == "*EPS*") return "";
  std::string plain;
  for (size_t i = 0; i < word.size(); ++i) {
    const bool escapes = word[i] == '\\' && word.substr(i + 1, 1).find_first_of("\\'\"*") == 0;
    plain += word[escapes ? ++i : i];
  }
  return plain;
}

}  // namespace cascade::plf
