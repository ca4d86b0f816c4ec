// A place in a line. Blanks and letter case mean nothing, even inside a number or a keyword.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "parser/block.h"
#include "parser/text.h"

namespace swarf::parser {

class Cursor {
 public:
  /// Comments that it passes are added to `block`.
  Cursor(std::string_view line, std::size_t offset, bool strict, Block& block)
      : line_(line), offset_(offset), strict_(strict), block_(&block) {}

  /// The next character past blanks, in upper case; 0 at the end.
  char peek() {
    if (offset_ < line_.size() && line_[offset_] == ' ') ++offset_;
    if (offset_ < line_.size() && line_[offset_] > ' ' && line_[offset_] <= '~') {
      return to_upper(line_[offset_]);
    }
    return offset_ < line_.size() ? peek_past_blanks() : char{0};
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
  /// Reads `<name>`, folded.
  std::string read_name();
  std::string_view take_rest();

  [[nodiscard]] std::size_t column() const { return offset_ + 1; }

  /// Fails at the next character, naming the likely cause if it is a well-known slip.
  [[noreturn]] void unexpected(std::string_view wanted);

 private:
  char peek_past_blanks();
  void pass_comment();
  bool read_short_number(Word& word);

  std::string_view line_;
  std::size_t offset_;
  bool strict_;
  Block* block_;
};

}  // namespace swarf::parser
