// A hash table for answers that are looked up far more often than they are worked out.
#pragma once

#include <utility>

#include "bits.hpp"

namespace smallunsat {

// A key is a few words, not all zero. A reference to a value holds until the next key is added.
template <int Words, class Value>
class Memo {
 public:
  using Key = std::array<Mask, Words>;

  // `work_out` may use this table for other keys.
  template <class WorkOut>
  Value &operator()(const Key &key, const WorkOut &work_out) {
    Entry &entry = place_of(key);
    return is_same(entry.key, key) ? entry.value : add(key, work_out);
  }

 private:
  struct Entry {
    Key key{};
    Value value{};
  };

  std::vector<Entry> entries_ = std::vector<Entry>(16);
  std::size_t size_ = 0, last_ = 15;
  int shift_ = 60;  // leaves as many bits as an index has

  static bool is_same(const Key &one, const Key &other) {
    Mask difference = 0;
    for (int word = 0; word < Words; ++word) difference |= one[word] ^ other[word];
    return !difference;
  }

  Entry &place_of(const Key &key) {
    Mask hash = 0, factor = 1;
    for (Mask word : key) hash += word * ((factor = scramble(factor)) | 1);
    for (hash >>= shift_;; ++hash) {
      Entry &entry = entries_[hash & last_];
      if (is_same(entry.key, key) || is_same(entry.key, {})) return entry;
    }
  }

  template <class WorkOut>
  [[gnu::noinline]] Value &add(const Key &key, const WorkOut &work_out) {
    Value value = work_out();
    if (++size_ * 4 > last_) {
      last_ = 2 * last_ + 1, --shift_;
      for (Entry &entry : std::exchange(entries_, std::vector<Entry>(last_ + 1)))
        if (!is_same(entry.key, {})) place_of(entry.key) = std::move(entry);
    }
    return (place_of(key) = {key, std::move(value)}).value;
  }
};

}  // namespace smallunsat
