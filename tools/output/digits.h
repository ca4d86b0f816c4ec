// Decimal digits from a table. Each call may overwrite up to three bytes past the end it returns.
#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <cstring>
#include <utility>

namespace swarf::digits {

inline constexpr std::uint32_t kBillion = 1'000'000'000;

/// A number under a thousand, and how many of its digits count.
struct Triple {
  std::array<char, 3> digits;
  std::uint8_t length;
};

/// With leading zeros. Closing zeros do not count.
inline constexpr std::array<Triple, 1000> kTriples = [] {
  std::array<Triple, 1000> triples{};
  const auto digit = [](std::size_t n) { return static_cast<char>('0' + n % 10); };
  for (std::size_t n = 0; n < triples.size(); ++n) {
    const int zeros = static_cast<int>(n % 10 == 0) + static_cast<int>(n % 100 == 0);
    triples[n] = {{digit(n / 100), digit(n / 10), digit(n)}, static_cast<std::uint8_t>(3 - zeros)};
  }
  return triples;
}();

/// Without leading zeros.
inline constexpr std::array<Triple, 1000> kWholes = [] {
  std::array<Triple, 1000> wholes{};
  for (std::size_t n = 0; n < wholes.size(); ++n) {
    const std::size_t zeros = static_cast<std::size_t>(n < 100) + static_cast<std::size_t>(n < 10);
    for (std::size_t i = zeros; i < 3; ++i) wholes[n].digits[i - zeros] = kTriples[n].digits[i];
    wholes[n].length = static_cast<std::uint8_t>(3 - zeros);
  }
  return wholes;
}();

inline char* put_counted(char* out, const Triple& triple) {
  const std::size_t length = triple.length;
  std::memcpy(out, &triple, sizeof triple);
  return out + length;
}

/// `value` is under a thousand.
inline char* put_three(char* out, std::uint32_t value) {
  std::memcpy(out, &kTriples[value], sizeof(Triple));
  return out + 3;
}

/// `value` is under a billion.
inline char* put_nine(char* out, std::uint32_t value) {
  const std::uint32_t thousands = value / 1000;
  out = put_three(out, thousands / 1000);
  out = put_three(out, thousands % 1000);
  return put_three(out, value % 1000);
}

/// The same without closing zeros. `value` is not zero.
inline char* put_nine_trimmed(char* out, std::uint32_t value) {
  const std::uint32_t thousands = value / 1000;
  std::uint32_t last = thousands / 1000;
  if (value != last * 1'000'000) out = put_three(out, std::exchange(last, thousands % 1000));
  if (value % 1000 != 0) out = put_three(out, std::exchange(last, value % 1000));
  return put_counted(out, kTriples[last]);
}

/// With no leading zeros.
inline char* put_whole(char* out, std::uint32_t value) {
  if (value < 1000) return put_counted(out, kWholes[value]);
  if (value < 1'000'000) return put_three(put_counted(out, kWholes[value / 1000]), value % 1000);
  return std::to_chars(out, out + 10, value).ptr;
}

/// Any 64-bit number. It takes up to 20 bytes.
template <typename Integer>
char* put_integer(char* out, Integer value) {
  if (!std::in_range<std::uint32_t>(value)) return std::to_chars(out, out + 20, value).ptr;
  return put_whole(out, static_cast<std::uint32_t>(value));
}

}  // namespace swarf::digits
