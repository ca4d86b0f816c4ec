// Servo cycles at work on simulated motors, each with a host that keeps every axis busy.
#pragma once

#include <memory>

#include "hal/cycle.h"
#include "hal/driver.h"
#include "motion/machine.h"

namespace swarf::bench {

/// The simulator, with an account of the time that it takes.
class TimedPlant final : public hal::Driver {
 public:
  explicit TimedPlant(const Machine& machine);

  [[nodiscard]] std::size_t joint_count() const noexcept override {
    return simulator_->joint_count();
  }
  [[nodiscard]] bool exchange(const hal::Commands& commands,
                              hal::Feedback& feedback) noexcept override;
  void halt() noexcept override { simulator_->halt(); }

  /// Of the last exchange.
  [[nodiscard]] hal::Time spent() const noexcept { return spent_; }

 private:
  std::unique_ptr<hal::Driver> simulator_;
  hal::RealClock clock_;
  hal::Time spent_{};
};

/// It starts with its drives on, and motion ordered.
class ServoRig {
 public:
  explicit ServoRig(Machine described) : machine(std::move(described)), plant(machine) {}
  ServoRig(const ServoRig&) = delete;
  ServoRig& operator=(const ServoRig&) = delete;
  virtual ~ServoRig() = default;

  /// The servo thread's work.
  virtual hal::Cyclic& task() = 0;
  /// One turn of the host's thread. Throws std::runtime_error if the machine has a fault.
  virtual void supervise() = 0;
  /// Of the cycles that the host has heard of: those in which every axis moved.
  [[nodiscard]] virtual double moving_share() const = 0;

  Machine machine;
  TimedPlant plant;
};

/// A G-code job of over half a minute in X, Y, Z and A. Twice a second its operator changes the
/// feed override, or holds and resumes.
std::unique_ptr<ServoRig> job_rig();

/// The library's cycle with 64 axes, each in moves of its own from rest to rest. All get their next
/// targets in the same cycle, and so all brake together.
std::unique_ptr<ServoRig> library_rig();

}  // namespace swarf::bench
