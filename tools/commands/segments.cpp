// swarf segments: the interpreter's output, as JSON Lines.
#include <fmt/core.h>

#include "interp/interpreter.h"
#include "parser/text.h"
#include "tools/cli/command.h"
#include "tools/cli/language_options.h"
#include "tools/cli/machine_options.h"
#include "tools/output/flushing_source.h"
#include "tools/output/output.h"
#include "tools/output/progress_line.h"
#include "tools/output/step_writer.h"

namespace swarf {
namespace {

AxisSet axes_from(const std::string& letters) {
  AxisSet axes;
  for (const char letter : folded(letters)) {
    const std::size_t axis = kAxisLetters.find(letter);
    if (axis == std::string_view::npos)
      throw UsageError(fmt::format("--axes takes letters from {}", kAxisLetters));
    axes.set(axis);
  }
  return axes;
}

ExitStatus run_segments(const Arguments& arguments) {
  const std::string& program = arguments.operands().front();
  const MachineFile machine = machine_file_from(arguments);
  Settings settings = settings_from(arguments, program, stored_settings(machine));
  if (const auto letters = arguments.text("axes")) settings.axes = axes_from(*letters);

  const std::unique_ptr<ByteSource> file = open_program(program);
  Output output(arguments.text("output"), input_files(arguments, machine));
  ProgressLine progress("reading", arguments.operands(), !output.is_terminal());
  CountedSource counted_bytes(*file, progress);
  FlushingSource source(counted_bytes, output);
  Interpreter interpreter(source, program_name(program), settings, print_diagnostic);
  StepWriter writer(output, settings.axes);
  while (const std::optional<Step> step = interpreter.next()) {
    writer.write(*step, step->file == 0 ? std::string_view() : interpreter.file_name(step->file));
  }
  output.flush();
  if (interpreter.error_count() > 0) return ExitStatus::kBadInput;
  output.commit();
  return ExitStatus::kDone;
}

}  // namespace

Command segments_command() {
  return {
      .name = "segments",
      .operand = "PROGRAM",
      .summary = "Write a program's moves and actions as JSON Lines",
      .details = "Points are in machine coordinates, mm and degrees; feeds are per minute.",
      .options = join_options({{{"output", "FILE", "Write to a file, not to standard output", 'o'},
                                {"axes", "LETTERS", "The axes that exist (default xyzabc)"}},
                               language_options(),
                               machine_options()}),
      .examples = {{"swarf segments part.nc", "See how a program is read"},
                   {"swarf segments --dialect fanuc-lathe shaft.nc", "Name the dialect"}},
      .run = run_segments,
  };
}

}  // namespace swarf
