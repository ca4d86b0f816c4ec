// A place in a line. Blanks and letter case mean nothing, even inside a number or a keyword.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>

#include "parser/block.h"
#include "parser/text.h"

namespace swarf::parser {

/// For each byte that is a visible ASCII character, that in upper case; for the others, 0.
inline constexpr std::array<char, 256> kUpperGraphics = [] {
  std::array<char, 256> upper{};
  for (char c = '!'; c <= '~'; ++c) upper[static_cast<unsigned char>(c)] = to_upper(c);
  return upper;
}();

class Cursor {
 public:
  /// Comments that it passes are added to `block`.
  Cursor(std::string_view line, std::size_t offset, bool strict, Block& block)
      : line_(line), offset_(offset), strict_(strict), block_(&block) {}

  /// The next character past blanks, in upper case; 0 at the end.
  char peek() {
    for (; offset_ < line_.size(); ++offset_) {
      const char next = line_[offset_];
      if (const char upper = kUpperGraphics[static_cast<unsigned char>(next)]) return upper;
      if (next != ' ') return peek_past_blanks();
    }
    return 0;
  }

  /// The same, past comments too.
  char token() {
    char next = peek();
    for (; next == '('; next = peek()) pass_comment();
    return next;
  }

  void advance() { ++offset_; }
  /// To an earlier `column`, with no comment since.
  void go_back(std::size_t column) { offset_ = column - 1; }
  bool accept(char wanted);
  /// Takes all of an upper-case keyword, or nothing.
  bool accept(std::string_view keyword);
  [[nodiscard]] bool sees(std::string_view keyword) const { return Cursor(*this).accept(keyword); }
  void expect(char wanted, std::string_view purpose);

  /// Reads digits with at most one point, into `number`, `digits` and `has_point`.
  void read_number(Word& word);
  /// A short cut for most of a program: adds words such as to the block, and stops before
  /// anything else.
  void read_plain_words();
  /// Reads `<name>`, folded.
  std::string read_name();
  std::string_view take_rest();

  [[nodiscard]] std::size_t column() const { return offset_ + 1; }

  /// Fails at the next character, naming the likely cause if it is a well-known slip.
  [[noreturn]] void unexpected(std::string_view wanted);

 private:
  char peek_past_blanks();
  void pass_comment();

  std::string_view line_;
  std::size_t offset_;
  bool strict_;
  Block* block_;
};

}  // namespace swarf::parser
