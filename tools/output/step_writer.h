// Steps as JSON Lines; docs/gcode-segments.md describes them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "interp/step.h"
#include "tools/output/output.h"

namespace swarf {

/// The fields that a move mostly shares with the one before.
struct MoveManner {
  Feed::Kind feed_kind = Feed::Kind::kRapid;
  double feed = 0;
  double feed_mm_per_rev = 0;
  PathMode mode = PathMode::kBlend;
  double tolerance_mm = 0;

  bool operator==(const MoveManner&) const = default;
};

class StepWriter {
 public:
  /// A point names the `axes`, and always X, Y and Z. `output` must outlive the writer.
  StepWriter(Output& output, AxisSet axes) : output_(&output), axes_(axes) {}

  /// `file` is given for a subroutine file's steps.
  void write(const Step& step, std::string_view file = {});

 private:
  Output* output_;
  AxisSet axes_;
  std::optional<MoveManner> manner_;  // Of the last move.
  std::string manner_text_;
};

}  // namespace swarf
