#include "workload.h"

#include <fmt/core.h>

#include <cmath>
#include <stdexcept>

#include "interp/interpreter.h"

namespace swarf::bench {
namespace {

class PlanList final : public Stage {
 public:
  bool take_plan(const Plan& plan) override {
    plans.push_back(plan);
    return true;
  }

  std::vector<Plan> plans;
};

}  // namespace

std::string wavy_ring(int chords, double chord_mm, bool turns_a) {
  constexpr double kRadiusMm = 30;
  std::string text = "G21 G90 F6000\n";
  for (int chord = 1; chord <= chords; ++chord) {
    const double angle = chord * chord_mm / kRadiusMm;
    const double radius = kRadiusMm + std::sin(7 * angle);
    text += fmt::format("G1 X{:.4f} Y{:.4f} Z{:.4f}", radius * std::cos(angle) - kRadiusMm,
                        radius * std::sin(angle), 0.5 * std::sin(3 * angle));
    text += turns_a ? fmt::format(" A{:.4f}\n", 10 * std::sin(angle)) : "\n";
  }
  return text + "M2\n";
}

std::vector<Step> steps_of(const std::string& program) {
  StringSource bytes(program);
  Interpreter interpreter(bytes, "workload", {}, [](const Diagnostic& /*diagnostic*/) {});
  std::vector<Step> steps;
  while (std::optional<Step> step = interpreter.next()) steps.push_back(std::move(*step));
  if (interpreter.error_count() > 0) throw std::runtime_error("the workload has an error");
  return steps;
}

std::vector<Plan> plans_of(const std::vector<Step>& steps, const Machine& machine) {
  PlanList list;
  StepPlanner planner(machine, list, {});
  for (const Step& step : steps) planner.take(step);
  planner.stop();
  return std::move(list.plans);
}

}  // namespace swarf::bench
