#include "tools/output/step_writer.h"

#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <numbers>
#include <span>
#include <variant>

#include "parser/text.h"
#include "tools/output/digits.h"

namespace swarf {
namespace {

constexpr std::size_t kNumberBytes = 32;
constexpr std::size_t kFieldBytes = 2 * kNumberBytes * kAxisCount;  // The longest is a point.
constexpr std::uint64_t kNanosInOne = digits::kBillion;

// Nine decimals, without closing zeros.
char* put_trimmed(char* out, double value) {
  if (value == 0) return digits::put_whole(out, 0);
  if (std::abs(value) >= kNanosInOne) return std::to_chars(out, out + kNumberBytes, value).ptr;
  // NOLINTNEXTLINE(bugprone-incorrect-roundings): never negative, and llround is a slow call.
  const auto rounded = static_cast<std::int64_t>(std::abs(value) * kNanosInOne + 0.5);
  const auto billionths = static_cast<std::uint64_t>(rounded);  // Unsigned division is quicker.
  if (value < 0 && billionths != 0) *out++ = '-';
  out = digits::put_whole(out, static_cast<std::uint32_t>(billionths / kNanosInOne));
  const auto fraction = static_cast<std::uint32_t>(billionths % kNanosInOne);
  if (fraction == 0) return out;
  *out = '.';
  return digits::put_nine_trimmed(out + 1, fraction);
}

char* put_text(char* out, std::string_view text) {
  std::memcpy(out, text.data(), text.size());
  return out + text.size();
}

char* put_key(char* out, std::string_view name) {
  return put_text(put_text(put_text(out, ",\""), name), "\":");
}

template <typename Enum>
std::string_view name_of(Enum value, std::initializer_list<std::string_view> names) {
  return std::span(names)[static_cast<std::size_t>(value)];
}

std::string_view name_of(Spindle::Turn turn) { return name_of(turn, {"stop", "cw", "ccw"}); }

void set_text(std::string& text, const MoveManner& manner) {
  std::array<char, kFieldBytes> room;
  char* out = room.data();
  const auto number = [&](std::string_view name, double x) {
    out = put_trimmed(put_key(out, name), x);
  };
  if (manner.feed_kind == Feed::Kind::kSpeed) number("feed", manner.feed * 60);
  if (manner.feed_kind == Feed::Kind::kDuration) number("duration_s", manner.feed);
  if (manner.feed_mm_per_rev > 0) number("feed_per_rev", manner.feed_mm_per_rev);
  out = put_text(put_key(out, "mode"),
                 name_of(manner.mode, {R"("blend")", R"("exact_path")", R"("exact_stop")"}));
  number("tolerance", manner.tolerance_mm);
  text.assign(room.data(), out);
}

// The fields of one step.
class Writer {
 public:
  Writer(Output& output, const Step& step, AxisSet axes, std::string_view manner)
      : output_(&output), step_(&step), axes_(axes | AxisSet(0b111)), manner_(manner) {}

  void raw(std::string_view text) {
    output_->advance(put_text(output_->reserve(text.size()), text));
  }

  void text(std::string_view name, std::string_view value) {
    key(name);
    raw("\"");
    for (const char c : printable(value)) {
      if (c == '"' || c == '\\') raw("\\");
      raw({&c, 1});
    }
    raw("\"");
  }

  // Flattened, so that each name is copied as a constant and not by a call.
  [[gnu::flatten]] void operator()(const Segment& segment) {
    const auto* arc = std::get_if<Arc>(&segment.shape);
    const auto* nurbs = std::get_if<Nurbs>(&segment.shape);
    const bool is_rapid = segment.feed.kind == Feed::Kind::kRapid;
    open(is_rapid && !arc ? "rapid" : name_of(segment.shape.index(), {"line", "arc", "nurbs"}));
    point("end", segment.end);
    if (arc) {
      point("centre", arc->centre);
      point("normal", arc->normal);
      number("sweep_deg", arc->sweep_rad * 180 / std::numbers::pi);
    }
    if (nurbs) curve(*nurbs);
    raw(manner_);
    if (step_->tip) flag("tip", true);
    if (const auto& sync = step_->sync) {
      word("sync", name_of(sync->kind, {"thread", "tap_in", "tap_out"}));
      number("pitch", sync->pitch_mm);
      number("start_deg", sync->start_deg);
    }
    if (const auto& probe = step_->probe) {
      word("probe", probe->toward ? "toward" : "away");
      flag("must_trip", probe->must_trip);
    }
  }

  void operator()(const Dwell& dwell) {
    open("dwell");
    number("seconds", dwell.seconds);
  }

  void operator()(const Spindle& spindle) {
    open("spindle");
    number("spindle", spindle.index);
    word("turn", name_of(spindle.turn));
    number("speed", spindle.speed);
    if (spindle.beam != Spindle::Beam::kNone)
      word("beam", name_of(spindle.beam, {"", "constant", "dynamic"}));
    if (spindle.surface_mm_s > 0) number("surface_speed", spindle.surface_mm_s * 60);
    if (spindle.max_rpm > 0) number("max_rpm", spindle.max_rpm);
  }

  void operator()(const OrientSpindle& orient) {
    open("orient");
    number("spindle", orient.index);
    number("angle_deg", orient.angle_deg);
    word("turn", name_of(orient.turn, {"shortest", "cw", "ccw"}));
    number("timeout_s", orient.timeout_s);
  }

  void operator()(const Coolant& coolant) {
    open("coolant");
    flag("mist", coolant.mist);
    flag("flood", coolant.flood);
  }

  void operator()(const SelectTool& select) {
    open("select_tool");
    number("tool", select.tool);
  }

  void operator()(const ChangeTool& change) {
    open("tool");
    number("tool", change.tool);
    flag("already_in_spindle", change.already_in_spindle);
  }

  void operator()(const Pause& pause) {
    open("pause");
    word("cause", name_of(pause.cause, {"program", "optional", "pallet"}));
  }

  void operator()(const Message& message) {
    open("message");
    word("channel", name_of(message.kind, {"operator", "debug", "print"}));
    text("text", message.text);
  }

  void operator()(const SetOutput& output) {
    open("output");
    flag("analog", output.analog);
    number("index", output.index);
    number("value", output.value);
    flag("with_motion", output.with_motion);
  }

  void operator()(const WaitForInput& wait) {
    open("input");
    flag("analog", wait.analog);
    number("index", wait.index);
    word("until", name_of(wait.until, {"now", "rise", "fall", "high", "low"}));
    number("timeout_s", wait.timeout_s);
  }

  void operator()(const Overrides& overrides) {
    open("overrides");
    flag("feed_override", overrides.feed);
    flag("spindle_override", overrides.spindle);
    flag("adaptive_feed", overrides.adaptive_feed);
    flag("feed_hold", overrides.hold);
  }

  void operator()(const Home& home) {
    open("home");
    std::string letters;
    for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
      if (home.axes[axis]) letters += kAxisLetters[axis];
    }
    word("axes", letters);
  }

  void operator()(const EndOfProgram& /*end*/) { open("end"); }

 private:
  char* room() { return output_->reserve(kFieldBytes); }

  void open(std::string_view kind) {
    char* out = put_text(put_text(room(), R"({"kind":")"), kind);
    out = put_key(put_text(out, "\""), "line");
    output_->advance(digits::put_integer(out, step_->line));
  }

  void key(std::string_view name) { output_->advance(put_key(room(), name)); }

  void number(std::string_view name, double x) {
    output_->advance(put_trimmed(put_key(room(), name), x));
  }

  void flag(std::string_view name, bool is_on) {
    key(name);
    raw(is_on ? "true" : "false");
  }

  // For text that needs no escapes.
  void word(std::string_view name, std::string_view value) {
    char* out = put_text(put_key(room(), name), "\"");
    output_->advance(put_text(put_text(out, value), "\""));
  }

  void coordinates(std::span<const double> point) {
    char* const first = room();
    char* out = first;
#pragma GCC unroll 9
    for (std::size_t axis = 0; axis < point.size(); ++axis) {
      if (!axes_[axis]) continue;
      out = put_trimmed(put_key(out, kAxisLetters.substr(axis, 1)), point[axis]);
    }
    *first = '{';  // In place of X's comma.
    output_->advance(put_text(out, "}"));
  }

  void point(std::string_view name, std::span<const double> point) {
    key(name);
    coordinates(point);
  }

  // Weights and knots are written in full, since their scale is the program's own.
  void numbers(std::string_view name, std::span<const double> values) {
    key(name);
    for (const double& x : values) {
      raw(&x == values.data() ? "[" : ",");
      char* out = output_->reserve(kNumberBytes);
      output_->advance(std::to_chars(out, out + kNumberBytes, x).ptr);
    }
    raw("]");
  }

  void curve(const Nurbs& nurbs) {
    number("degree", nurbs.degree);
    key("points");
    for (const Point3& control : nurbs.points) {
      raw(&control == nurbs.points.data() ? "[" : ",");
      coordinates(control);
    }
    raw("]");
    numbers("weights", nurbs.weights);
    numbers("knots", nurbs.knots);
  }

  Output* output_;
  const Step* step_;
  AxisSet axes_;
  std::string_view manner_;
};

}  // namespace

void StepWriter::write(const Step& step, std::string_view file) {
  if (const auto* move = std::get_if<Segment>(&step.what)) {
    const MoveManner manner{move->feed.kind, move->feed.value, step.feed_mm_per_rev, move->mode,
                            move->tolerance_mm};
    if (manner != manner_) set_text(manner_text_, manner_.emplace(manner));
  }
  Writer writer(*output_, step, axes_, manner_text_);
  std::visit(writer, step.what);
  if (!file.empty()) writer.text("file", file);
  writer.raw("}\n");
}

}  // namespace swarf
