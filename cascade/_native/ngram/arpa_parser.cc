#include "ngram/arpa_parser.h"

#include <algorithm>
#include <cmath>

#include "support/error.h"
#include "support/fields.h"

namespace cascade::ngram {
namespace {

using std::to_string;

constexpr double kLogZero = -99;
constexpr double kLargestLog = 1e9;  // some toolkits write the lowest float for log 0
constexpr double kRoundingError = 1e-3;

template <size_t (*Space)(std::string_view)>
void Split(std::string_view line, std::vector<std::string_view>& fields) {
  fields.clear();
  for (std::string_view field; !(field = TakeField<Space>(line)).empty();) fields.push_back(field);
}

// By the first bytes of the no-break space, and of U+2000 and those after it.
bool MayHaveOddSpace(std::string_view line) {
  return line.find("\u00a0") != line.npos || line.find("\xe2\x80") != line.npos;
}

std::string Heading(size_t length) { return "\\" + to_string(length) + "-grams:"; }

}  // namespace

void ArpaParser::Feed(std::string_view piece) {
  for (size_t end; (end = piece.find('\n')) != piece.npos; piece.remove_prefix(end + 1)) {
    TakeLine(begun_.empty() ? piece.substr(0, end) : begun_.append(piece, 0, end));
    begun_.clear();
  }
  begun_ += piece;
}

void ArpaParser::TakeLine(std::string_view line) {
  ++line_;
  Split<AsciiSpace>(line, fields_);
  // Toolkits keep a space beyond ASCII inside a word. Where that makes no n-gram, it parts fields.
  if (MayHaveOddSpace(line) && !IsNgram()) Split<AnySpace>(line, fields_);
  if (!fields_.empty() && fields_[0][0] != '#') ParseLine();
}

int ArpaParser::Finish() {
  if (!begun_.empty() || line_ == 0) Feed("\n");
  if (part_ == Part::kPreamble) {
    Fail(
        "the file ends with no \\data\\ line, so it is not a language model; give an ARPA file or "
        "a Sphinx .lm.bin, or make one with `cascade train lm`");
  }
  if (part_ != Part::kEnded) Fail("the file is cut short before \\end\\; copy it again");
  return declared_.size();
}

bool ArpaParser::IsNgram() const {
  if (part_ != Part::kNgrams || fields_.size() <= length_) return false;
  for (size_t i = 0; i < fields_.size(); ++i) {
    double number = 0;
    const bool is_word = 0 < i && i <= length_;
    if (is_word ? length_ > 1 && !words_.count(fields_[i]) : !ParseNumber(fields_[i], number)) {
      return false;
    }
  }
  return true;
}

void ArpaParser::ParseLine() {
  const bool is_data = fields_.size() == 1 && fields_[0] == "\\data\\";
  if (part_ == Part::kPreamble) {
    if (is_data) part_ = Part::kCounts;
  } else if (part_ == Part::kEnded) {
    if (is_data) Fail("a second model begins; keep one model in a file");
  } else if (fields_[0][0] == '\\') {
    ParseHeading();
  } else if (part_ == Part::kCounts) {
    ParseCount();
  } else {
    ParseNgram();
  }
}

void ArpaParser::ParseCount() {
  std::string line;  // toolkits differ in where they put spaces
  for (const std::string_view field : fields_) line += field;
  const std::string length = to_string(declared_.size() + 1);
  const std::string prefix = "ngram" + length + "=";
  if (line.rfind(prefix, 0) != 0 ||
      !ParseNumber(line.substr(prefix.size()), declared_.emplace_back())) {
    Fail("expected 'ngram " + length + "=COUNT' or " + Heading(1));
  }
  if (declared_.size() > highest_order_) {
    Fail("the order is over " + to_string(highest_order_) + "; give a model of shorter n-grams");
  }
}

void ArpaParser::ParseHeading() {
  if (declared_.empty()) Fail("expected 'ngram 1=COUNT' after \\data\\");
  CloseSection();
  // The section of an empty order may be left out.
  for (++length_; length_ <= declared_.size(); ++length_) {
    if (fields_[0] == Heading(length_) && fields_.size() == 1) {
      part_ = Part::kNgrams;
      return;
    }
    if (declared_[length_ - 1] > 0) Fail("expected " + Heading(length_) + " on a line of its own");
  }
  if (fields_[0] != "\\end\\") {
    Fail("expected \\end\\, since the header counts nothing longer than " +
         to_string(declared_.size()) + "-grams");
  }
  part_ = Part::kEnded;
}

void ArpaParser::CloseSection() {
  if (length_ > 0 && listed_ != declared_[length_ - 1]) {
    Fail("the header counts " + to_string(declared_[length_ - 1]) + " " + to_string(length_) +
         "-grams but " + to_string(listed_) + " are listed; if none is lost, correct the header");
  }
  listed_ = 0;
}

void ArpaParser::ParseNgram() {
  if (fields_.size() != length_ + 1 && fields_.size() != length_ + 2) {
    Fail("expected a log probability, a " + to_string(length_) +
         "-gram and perhaps a back-off; the file is cut short or damaged");
  }
  const float cost = ParseCost(fields_[0]);
  if (cost < -kRoundingError) {
    Fail(Quote(fields_[0]) +
         " is positive, so it is no log probability; if it is nearly 0, write 0");
  }
  const float backoff = fields_.size() == length_ + 2 ? ParseCost(fields_.back()) : 0;
  ngram_.clear();
  for (size_t i = 1; i <= length_; ++i) ngram_.push_back(ParseWord(fields_[i]));
  if (!builder_.Add(ngram_, cost, backoff)) {
    // A much-copied script adds a </s> after <s>, with the numbers of <s>. The true one follows.
    if (length_ > 1 || fields_[1] != "</s>") {
      Fail("this n-gram is listed twice, with different numbers; remove one");
    }
    second_end_line_ = line_;
  }
  ++listed_;
}

float ArpaParser::ParseCost(std::string_view field) const {
  double log10 = 0;
  const bool parsed = ParseNumber(field, log10);
  if (log10 < -kLargestLog) log10 = kLogZero;
  if (!parsed || !(log10 < kLargestLog)) {
    Fail(Quote(field) + " stands where a number such as -1.5 must be");
  }
  return -log10 * M_LN10;
}

Word ArpaParser::ParseWord(std::string_view field) {
  if (const auto found = words_.find(field); found != words_.end()) return found->second;
  if (length_ > 1) Fail(Quote(field) + " is not among the 1-grams; add it there");
  const Word word = vocabulary_.size();
  word_lines_.push_back(line_);
  words_.emplace(vocabulary_.emplace_back(field), word);
  return word;
}

void ArpaParser::Fail(const std::string& cause) const {
  throw DataError("line " + to_string(line_) + ": " + cause);
}

}  // namespace cascade::ngram
