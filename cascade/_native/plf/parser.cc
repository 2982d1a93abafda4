#include "plf/parser.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "support/error.h"

namespace cascade::plf {
namespace {

constexpr char kLayout[] = "; write ((('word', score, jump), ...), ...)";
constexpr size_t kShown = 30;  // bytes of a fault

// Python's white space beyond ASCII, as far as editors and word processors put it in.
constexpr std::string_view kWideSpaces[] = {"\u0085", "\u00a0", "\u2009", "\u2028",
                                            "\u2029", "\u202f", "\u3000"};

bool IsSpace(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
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
    const auto [end, error] = std::from_chars(last.data(), last.data() + last.size(), jump);
    const bool is_whole = error == std::errc() && end == last.data() + last.size();
    if (line_.scores.size() == first_score && !(is_whole && jump > 0)) {
      AddScore(last);
      jump = 1;
    } else if (!is_whole) {
      throw DataError("the jump " + Quoted(last) + " is not a whole number of nodes" + kLayout);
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
    double score = 0;
    const auto [stop, error] = std::from_chars(field.data() + (field[0] == '+'), end, score);
    if (stop != end || error == std::errc::invalid_argument) {
      if (field.find('=') != field.npos) return;
      throw DataError("the score " + Quoted(field) + " is not a number" + kLayout);
    }
    if (error == std::errc::result_out_of_range && field.find('-', 1) == field.npos) {
      score = field[0] == '-' ? -HUGE_VAL : HUGE_VAL;  // with a negative exponent it stays 0
    }
    line_.scores.push_back(score);
  }

  size_t SpaceSize() const {
    if (IsSpace(text_[at_])) return 1;
    if (!(text_[at_] & 0x80)) return 0;
    for (const std::string_view space : kWideSpaces) {
      if (text_.substr(at_, space.size()) == space) return space.size();
    }
    return 0;
  }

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

  static std::string Quoted(std::string_view text) {
    size_t size = std::min(text.size(), kShown);
    while (size < text.size() && !StartsCharacter(text[size])) ++size;
    std::string shown(text.substr(0, size));
    std::replace_if(shown.begin(), shown.end(), IsSpace, ' ');
    return "\"" + shown + "\"";
  }

  [[noreturn]] void Fail() const {
    if (at_ >= text_.size()) {
      throw DataError("the line ends inside its lattice; write each lattice whole, on one line");
    }
    const auto column = 1 + std::count_if(text_.begin(), text_.begin() + at_, StartsCharacter);
    throw DataError("not PLF at column " + std::to_string(column) + ", " +
                    Quoted(text_.substr(at_)) + kLayout);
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
