// All that guides the fit of one window, beside the path itself.
#pragma once

#include <vector>

#include "lookahead/guide/anchors.h"
#include "lookahead/guide/knots.h"
#include "lookahead/guide/walls.h"

namespace swarf::planning {

struct Guide {
  Knots knots;
  std::vector<Anchor> anchors;
  std::vector<Wall> walls;
};

}  // namespace swarf::planning
