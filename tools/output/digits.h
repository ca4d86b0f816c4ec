// Decimal digits from a table. Each call may overwrite up to three bytes past the end it returns.
#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <cstring>
#include <utility>

namespace swarf::digits {

inline constexpr std::uint32_t kBillion = 1'000'000'000;

using Triple = std::array<char, 4>;

inline constexpr std::array<Triple, 1000> kTriples = [] {
  std::array<Triple, 1000> triples{};
  const auto digit = [](std::size_t n) { return static_cast<char>('0' + n % 10); };
  for (std::size_t n = 0; n < triples.size(); ++n) {
    triples[n] = {digit(n / 100), digit(n / 10), digit(n), 0};
  }
  return triples;
}();

/// `value` is under a thousand.
inline char* put_three(char* out, std::uint32_t value) {
  std::memcpy(out, kTriples[value].data(), sizeof(Triple));
  return out + 3;
}

/// `value` is under a billion.
inline char* put_nine(char* out, std::uint32_t value) {
  out = put_three(out, value / 1'000'000);
  out = put_three(out, value / 1000 % 1000);
  return put_three(out, value % 1000);
}

/// The same without closing zeros. `value` is not zero.
inline char* put_nine_trimmed(char* out, std::uint32_t value) {
  std::uint32_t last = value / 1'000'000;
  if (value % 1'000'000 != 0) out = put_three(out, std::exchange(last, value / 1000 % 1000));
  if (value % 1000 != 0) out = put_three(out, std::exchange(last, value % 1000));
  return put_three(out, last) - static_cast<int>(last % 10 == 0) -
         static_cast<int>(last % 100 == 0);
}

/// With no leading zeros. `value` is under a thousand.
inline char* put_leading(char* out, std::uint32_t value) {
  const auto zeros = static_cast<std::size_t>(value < 100) + static_cast<std::size_t>(value < 10);
  const auto* bytes = reinterpret_cast<const char*>(kTriples.data());
  std::memcpy(out, bytes + value * sizeof(Triple) + zeros, sizeof(Triple));
  return out + 3 - zeros;
}

/// With no leading zeros.
inline char* put_whole(char* out, std::uint32_t value) {
  if (value < 1000) return put_leading(out, value);
  if (value < 1'000'000) return put_three(put_leading(out, value / 1000), value % 1000);
  return std::to_chars(out, out + 10, value).ptr;
}

}  // namespace swarf::digits
