#include "tools/output/csv_writer.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <string_view>

#include "tools/output/digits.h"

namespace swarf {
namespace {

constexpr int kDecimals = 9;
constexpr std::string_view kZero = "0.000000000";
constexpr std::size_t kCellBytes = 328;  // The largest double has 309 digits before the point.
constexpr std::size_t kBatchCells = 16;

inline char* put_number(char* out, double value) {
  // Most machines have axes that a given program leaves at zero.
  if (value == 0) return std::copy_n(kZero.data(), kZero.size(), out);
  const double size = std::abs(value);
  if (!(size < digits::kBillion)) {
    return std::to_chars(out, out + kCellBytes - 2, value, std::chars_format::fixed, kDecimals).ptr;
  }
  // The fraction splits off exactly, so a large value is rounded as well as a small one.
  auto whole = static_cast<std::uint32_t>(size);
  // NOLINTNEXTLINE(bugprone-incorrect-roundings): never negative, and lround is a slow call.
  auto fraction = static_cast<std::uint32_t>((size - whole) * digits::kBillion + 0.5);
  if (fraction == digits::kBillion) {
    ++whole;
    fraction = 0;
  }
  if (value < 0 && (whole | fraction) != 0) *out++ = '-';
  out = digits::put_whole(out, whole);
  *out++ = '.';
  return digits::put_nine(out, fraction);
}

}  // namespace

CsvWriter::CsvWriter(Output& output, std::span<const std::string> columns) : output_(&output) {
  for (const std::string& column : columns) {
    output.advance(separate(output.reserve(1)));
    output.write(column);
  }
  end_row();
}

char* CsvWriter::separate(char* out) {
  if (in_row_) *out++ = ',';
  in_row_ = true;
  return out;
}

void CsvWriter::numbers(std::span<const double> values) {
  while (!values.empty()) {
    const auto batch = values.first(std::min(values.size(), kBatchCells));
    char* out = separate(output_->reserve(batch.size() * kCellBytes));
    for (const double value : batch) {
      out = put_number(out, value);
      *out++ = ',';
    }
    output_->advance(out - 1);
    values = values.subspan(batch.size());
  }
}

void CsvWriter::integer(std::int64_t value) {
  char* out = separate(output_->reserve(kCellBytes));
  output_->advance(digits::put_integer(out, value));
}

void CsvWriter::end_row() {
  char* out = output_->reserve(1);
  *out = '\n';
  output_->advance(out + 1);
  in_row_ = false;
}

}  // namespace swarf
