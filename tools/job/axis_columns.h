// The axes of a machine as columns of a CSV.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lookahead/path/pose.h"
#include "tools/output/csv_writer.h"

namespace swarf {

inline void add_axis_names(std::vector<std::string>& names, AxisSet axes,
                           std::string_view suffix = {}) {
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    if (axes[axis]) names.push_back(kAxisLetters[axis] + std::string(suffix));
  }
}

/// Copies the values of these axes to `cells`, and returns their end.
inline double* copy_axes(AxisSet axes, const Pose& pose, double* cells) {
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    if (axes[axis]) *cells++ = pose[axis];
  }
  return cells;
}

inline void write_axes(CsvWriter& csv, AxisSet axes, const Pose& pose) {
  Pose present{};
  csv.numbers({present.data(), copy_axes(axes, pose, present.data())});
}

}  // namespace swarf
