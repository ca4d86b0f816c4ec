// A queue in one block of memory. A std::deque would allocate for each piece, and divide to index.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace swarf {

/// Adding may move the items.
template <typename Item>
class Backlog {
 public:
  explicit Backlog(std::vector<Item> items) : items_(std::move(items)) {}

  [[nodiscard]] std::size_t size() const { return items_.size() - dropped_; }
  [[nodiscard]] const Item* begin() const { return items_.data() + dropped_; }
  [[nodiscard]] const Item* end() const { return items_.data() + items_.size(); }
  [[nodiscard]] const Item& operator[](std::size_t index) const { return items_[dropped_ + index]; }
  [[nodiscard]] const Item& front() const { return items_[dropped_]; }
  [[nodiscard]] const Item& back() const { return items_.back(); }

  void append(std::span<const Item> more) {
    if (dropped_ > size() || items_.size() + more.size() > items_.capacity()) {
      items_.erase(items_.begin(), items_.begin() + static_cast<std::ptrdiff_t>(dropped_));
      dropped_ = 0;
      // With this much to spare, items seldom move again.
      const std::size_t needed = items_.size() + more.size();
      if (items_.capacity() < needed + needed / 8) items_.reserve(needed + needed / 2);
    }
    items_.insert(items_.end(), more.begin(), more.end());
  }
  void push_back(const Item& item) { append({&item, 1}); }
  void pop_front() { ++dropped_; }
  void pop_back() { items_.pop_back(); }
  /// Keeps the first `count`.
  void truncate(std::size_t count) { items_.resize(dropped_ + count); }

 private:
  std::vector<Item> items_;
  std::size_t dropped_ = 0;
};

}  // namespace swarf
