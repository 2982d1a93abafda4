// The fields of a line of UTF-8 text.
#pragma once

#include <algorithm>
#include <charconv>
#include <string>
#include <string_view>

namespace cascade {

// Each of these two gives the bytes of the white space that `text` begins with, or 0.
inline size_t AsciiSpace(std::string_view text) {
  return text[0] == ' ' || ('\t' <= text[0] && text[0] <= '\r');
}

// Whatever Python's str.split parts words at.
inline size_t AnySpace(std::string_view text) {
  const unsigned char first = text[0];
  if (first < 0xc2) return AsciiSpace(text) || (0x1c <= first && first <= 0x1f);
  if (first == 0xc2) return text.substr(0, 2) == "\u0085" || text.substr(0, 2) == "\u00a0" ? 2 : 0;
  if (first < 0xe1 || first > 0xe3 || text.size() < 3) return 0;
  const std::string_view c = text.substr(0, 3);
  const bool is_space = ("\u2000" <= c && c <= "\u200a") || c == "\u1680" || c == "\u2028" ||
                        c == "\u2029" || c == "\u202f" || c == "\u205f" || c == "\u3000";
  return is_space ? 3 : 0;
}

// Removes the first field from `text`, and returns it. It is empty where none is left.
template <size_t (*Space)(std::string_view)>
std::string_view TakeField(std::string_view& text) {
  for (size_t size; !text.empty() && (size = Space(text));) text.remove_prefix(size);
  const char* begin = text.data();
  while (!text.empty() && !Space(text)) text.remove_prefix(1);
  return {begin, static_cast<size_t>(text.data() - begin)};
}

// False unless the whole field is a number.
template <class Number>
bool ParseNumber(std::string_view field, Number& number) {
  if (field.size() > 1 && field[0] == '+') field.remove_prefix(1);
  const auto [end, error] = std::from_chars(field.data(), field.data() + field.size(), number);
  return error == std::errc() && end == field.data() + field.size();
}

// A field as a message shows it.
inline std::string Quote(std::string_view field) {
  std::string shown(field.substr(0, 40));
  std::replace_if(shown.begin(), shown.end(), [](unsigned char c) { return c < ' '; }, '?');
  return "'" + shown + (shown.size() < field.size() ? "...'" : "'");
}

}  // namespace cascade
