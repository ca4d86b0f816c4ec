// A block whose words have been evaluated and whose codes have been looked up.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "interp/language/codes.h"

namespace swarf::interp {

/// Every word must be taken by some code: what is left over is an error, never skipped.
class Command {
 public:
  struct Entry {
    double value = 0;
    std::size_t column = 0;
    std::size_t digits = 0;  ///< 0 if it was computed.
    bool is_whole = false;   ///< Written as digits with no decimal point.
  };
  struct Code {
    int number = 0;  ///< Tenths, for a G-code.
    std::size_t column = 0;
  };
  using Letters = std::uint64_t;

  static constexpr Letters letters(std::string_view text) {
    Letters set = 0;
    for (const char letter : text) set |= bit(letter);
    return set;
  }

  void clear(std::size_t block_column);
  /// These throw a Fault if the letter or group is there already.
  void add(char letter, const Entry& entry) {
    if (has(letter)) refuse_second(letter, entry.column);
    entries_[slot(letter)] = entry;
    given_ |= bit(letter);
    untaken_ |= bit(letter);
  }
  void add(const GCode& code, std::size_t column, bool last_wins);
  void add(const MCode& code, std::size_t column);

  [[nodiscard]] bool has(char letter) const { return (given_ & bit(letter)) != 0; }
  [[nodiscard]] bool has_any(Letters set) const { return (given_ & set) != 0; }
  [[nodiscard]] bool has_untaken(Letters set) const { return (untaken_ & set) != 0; }
  [[nodiscard]] const Entry& entry(char letter) const { return entries_[slot(letter)]; }
  /// The word's, or else the block's.
  [[nodiscard]] std::size_t column(char letter = 0) const {
    return letter != 0 && has(letter) ? entry(letter).column : block_column_;
  }

  std::optional<double> take(char letter) {
    if (!has(letter)) return std::nullopt;
    untaken_ &= ~bit(letter);
    return entry(letter).value;
  }
  /// Throws a Fault unless the word is a whole number in the range.
  std::optional<int> take_whole(char letter, int least, int most);
  /// Throws a Fault if the word is missing; `meaning` is like "G4 needs P, the time".
  void need(char letter, std::string_view meaning) const;
  /// Throws a Fault if any word is left.
  void check_all_taken() const;

  [[nodiscard]] const GCode* g(Group group) const { return g_[static_cast<std::size_t>(group)]; }
  [[nodiscard]] const MCode* m(MGroup group) const { return m_[static_cast<std::size_t>(group)]; }
  [[nodiscard]] G id(Group group) const { return g(group) ? g(group)->id : G::kNone; }
  [[nodiscard]] bool has(MGroup group, M id) const { return m(group) && m(group)->id == id; }
  [[nodiscard]] bool has_g(int tenths) const;
  /// Whether it has no codes but a motion code.
  [[nodiscard]] bool is_plain() const {
    return m_words.empty() && g_words.size() == (g(Group::kMotion) ? 1U : 0U);
  }

  std::vector<Code> g_words;
  std::vector<Code> m_words;
  std::vector<Code> machine_m_words;  ///< Those that are not built in.

 private:
  [[noreturn]] static void refuse_second(char letter, std::size_t column);
  static constexpr std::size_t slot(char letter) {
    return letter == '$' ? 63 : static_cast<std::size_t>(letter - '@');
  }
  static constexpr Letters bit(char letter) { return Letters{1} << slot(letter); }

  std::array<Entry, 64> entries_{};
  Letters given_ = 0;
  Letters untaken_ = 0;
  std::size_t block_column_ = 0;
  std::array<const GCode*, kGroupCount> g_{};
  std::uint64_t g_groups_ = 0;  // Those of `g_` that are set: most blocks have one to clear.
  static_assert(kGroupCount <= 64);
  std::array<const MCode*, kMGroupCount> m_{};
};

inline constexpr Command::Letters kAxisWords = Command::letters("XYZABCUVW@^");

}  // namespace swarf::interp
