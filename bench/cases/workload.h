// A generated program, and what each stage makes of it: the input of the stage after.
#pragma once

#include <string>
#include <vector>

#include "motion/job/step_planner.h"

namespace swarf::bench {

/// G1 chords of about `chord_mm` round a wavy ring in X, Y and Z, at 100 mm/s, with four decimals
/// like CAM output. It starts on the origin. With `turns_a`, the A axis swings too.
std::string wavy_ring(int chords, double chord_mm, bool turns_a = false);

/// Throws std::runtime_error if the program has an error.
std::vector<Step> steps_of(const std::string& program);

/// From the origin. All are accepted.
std::vector<Plan> plans_of(const std::vector<Step>& steps, const Machine& machine);

}  // namespace swarf::bench
