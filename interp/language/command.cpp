#include "interp/language/command.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <string>

#include "interp/language/reporter.h"
#include "parser/text.h"

namespace swarf::interp {
namespace {

constexpr double kWholeWithin = 1e-4;  // A computed value may miss by rounding.

std::string word_name(char letter) {
  return letter >= 'a' ? std::string{',', to_upper(letter)} : std::string{letter};
}

}  // namespace

void Command::clear(std::size_t block_column) {
  given_ = 0;
  untaken_ = 0;
  block_column_ = block_column;
  for (; g_groups_ != 0; g_groups_ &= g_groups_ - 1) g_[std::countr_zero(g_groups_)] = nullptr;
  if (!m_words.empty()) m_.fill(nullptr);
  g_words.clear();
  m_words.clear();
  machine_m_words.clear();
}

void Command::refuse_second(char letter, std::size_t column) {
  fail(column, "the block has two {} words; remove one", word_name(letter));
}

void Command::add(const GCode& code, std::size_t column, bool last_wins) {
  const GCode*& place = g_[static_cast<std::size_t>(code.group)];
  if (place != nullptr && place != &code && (!last_wins || code.group == Group::kOnce)) {
    fail(column, "{} and {} exclude each other; put them in separate blocks", g_name(place->tenths),
         g_name(code.tenths));
  }
  place = &code;
  g_groups_ |= std::uint64_t{1} << static_cast<unsigned>(code.group);
}

void Command::add(const MCode& code, std::size_t column) {
  const MCode*& place = m_[static_cast<std::size_t>(code.group)];
  if (place != nullptr && place->id != code.id) {
    fail(column, "M{} and M{} exclude each other; put them in separate blocks", place->number,
         code.number);
  }
  if (place != nullptr && code.group == MGroup::kInOut) {
    fail(column, "a block can have only one of M62 to M68");
  }
  place = &code;
}

bool Command::has_g(int tenths) const {
  return std::ranges::any_of(g_words, [&](const Code& code) { return code.number == tenths; });
}

std::optional<int> Command::take_whole(char letter, int least, int most) {
  const std::optional<double> value = take(letter);
  if (!value) return std::nullopt;
  const double whole = std::round(*value);
  if (std::abs(*value - whole) > kWholeWithin || whole < least || whole > most) {
    fail(column(letter), "{} must be a whole number from {} to {} here, not {}", letter, least,
         most, *value);
  }
  return static_cast<int>(whole);
}

void Command::need(char letter, std::string_view meaning) const {
  if (!has(letter)) fail(column(), "{} is missing: {}", letter, meaning);
}

void Command::check_all_taken() const {
  if (untaken_ == 0) return;
  const int first = std::countr_zero(untaken_);
  const char letter = first == 63 ? '$' : static_cast<char>('@' + first);
  fail(column(letter), "nothing in this block uses the {} word; remove it, or add its code",
       word_name(letter));
}

}  // namespace swarf::interp
