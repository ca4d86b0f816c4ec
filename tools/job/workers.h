// Numbered pieces of work, done on all cores.
#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <future>
#include <thread>
#include <vector>

namespace swarf {

/// Destroying it asks what is under way to stop, and starts no more. A lone piece is done by the
/// constructor, since a thread would only add the cost of its start and of its own heap.
template <typename Result>
class Workers {
 public:
  using Work = std::function<Result(std::size_t index, const std::stop_token&)>;

  Workers(std::size_t count, Work work) : work_(std::move(work)), promises_(count) {
    for (auto& promise : promises_) results_.push_back(promise.get_future());
    if (count == 1) {
      work_through({});
      return;
    }
    const std::size_t cores = std::max(std::thread::hardware_concurrency(), 1U);
    while (threads_.size() < std::min(cores, count)) {
      threads_.emplace_back([this](const std::stop_token& stop) { work_through(stop); });
    }
  }

  /// Waits for that result, or throws what its work threw. Once for each.
  Result take(std::size_t index) { return results_[index].get(); }

 private:
  void work_through(const std::stop_token& stop) {
    for (std::size_t index = next_++; index < promises_.size() && !stop.stop_requested();
         index = next_++) {
      try {
        promises_[index].set_value(work_(index, stop));
      } catch (...) {
        promises_[index].set_exception(std::current_exception());
      }
    }
  }

  Work work_;
  std::vector<std::promise<Result>> promises_;
  std::vector<std::future<Result>> results_;
  std::atomic<std::size_t> next_{0};
  std::vector<std::jthread> threads_;
};

}  // namespace swarf
