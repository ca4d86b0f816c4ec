// A lock-free queue whose memory is all mapped before the servo cycle first uses it.
#pragma once

#include <boost/lockfree/spsc_queue.hpp>
#include <cstddef>

namespace swarf {

/// The first write to a page costs more than a whole cycle. Locking memory would see to that, but
/// it may be refused, and under a hypervisor it is not enough.
template <typename Item>
class WarmQueue : public boost::lockfree::spsc_queue<Item> {
 public:
  explicit WarmQueue(std::size_t capacity) : boost::lockfree::spsc_queue<Item>(capacity) {
    const Item blank{};
    // The ring has one place more than it can hold.
    for (std::size_t place = 0; place <= capacity; ++place) {
      this->push(blank);
      this->pop();
    }
  }
};

}  // namespace swarf
