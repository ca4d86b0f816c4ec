find_package(Eigen3 3.4 REQUIRED NO_MODULE)

add_subdirectory(path)

swarf_library(lookahead
  SOURCES
    planner.cpp
    stroke.cpp
    polyline/flatten.cpp
    polyline/path_buffer.cpp
    polyline/simplify.cpp
    polyline/tip_gauge.cpp
    guide/anchors.cpp
    guide/clock.cpp
    guide/knots.cpp
    guide/scales.cpp
    guide/survey.cpp
    guide/walls.cpp
    window/lone_line.cpp
    window/window.cpp
    fit/banded_system.cpp
    fit/certify.cpp
    fit/fit.cpp
    fit/match.cpp
    fit/relax.cpp
    fit/reweigh.cpp
    kinematics/calibration.cpp
    kinematics/follower.cpp
    kinematics/frames.cpp
    kinematics/kinematics.cpp
    kinematics/machine_tools.cpp
    kinematics/robots.cpp
    kinematics/tip.cpp
    kinematics/trace.cpp
    retime/retime.cpp
    retime/rows.cpp
    retime/sweeps.cpp
    trajectory/governor.cpp
    trajectory/guard.cpp
    trajectory/piece.cpp
    trajectory/timeline.cpp
  PUBLIC swarf_path
  PRIVATE Eigen3::Eigen)
target_include_directories(swarf_lookahead
  PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")
# As one unit the library outgrows GCC's budget for inlining, and Eigen's short loops become calls.
target_compile_options(swarf_lookahead
  PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=inline-unit-growth=200>)
