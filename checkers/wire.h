// Results as bytes, for another process of the same program. Unlike a file it
// keeps everything exactly, such as text that is not UTF-8, and trusts what it
// reads.
//
//   const std::string bytes = Pack(history, result, 7);
//   Unpack(bytes, history, result, number);
//
// A struct travels if it has `auto Fields() { return std::tie(a, b); }`.

#ifndef PLUMBLINE_CHECKERS_WIRE_H_
#define PLUMBLINE_CHECKERS_WIRE_H_

#include <cstring>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <vector>

#include "absl/status/status.h"
#include "plumbline/checkers/verdict.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

class WireWriter {
 public:
  template <typename... Items>
  void operator()(const Items&... items) {
    (Put(items), ...);
  }

  std::string bytes;

 private:
  void Put(std::string_view text);
  void Put(const std::string& text) { Put(std::string_view(text)); }
  void Put(const Value& value);
  void Put(const History& history);
  void Put(const CheckResult& result);
  void Put(const absl::Status& status);

  template <typename T>
  void Put(const std::vector<T>& items) {
    Put(items.size());
    for (const T& item : items) Put(item);
  }
  template <typename T>
  void Put(const std::optional<T>& item) {
    Put(item.has_value());
    if (item.has_value()) Put(*item);
  }
  template <typename T>
  void Put(const T& item) {
    if constexpr (requires(T& whole) { whole.Fields(); }) {
      std::apply(std::ref(*this), const_cast<T&>(item).Fields());
    } else {
      static_assert(std::is_trivially_copyable_v<T> && !std::is_pointer_v<T>);
      bytes.append(reinterpret_cast<const char*>(&item), sizeof(item));
    }
  }
};

class WireReader {
 public:
  explicit WireReader(std::string_view bytes) : bytes_(bytes) {}

  template <typename... Items>
  void operator()(Items&... items) {
    (Get(items), ...);
  }

 private:
  template <typename T>
  T Take() {
    T item{};
    Get(item);
    return item;
  }

  void Get(std::string& text);
  void Get(Value& value);
  void Get(History& history);
  void Get(CheckResult& result);
  void Get(absl::Status& status);

  template <typename T>
  void Get(std::vector<T>& items) {
    items.resize(Take<std::size_t>());
    for (T& item : items) Get(item);
  }
  template <typename T>
  void Get(std::optional<T>& item) {
    item.reset();
    if (Take<bool>()) item = Take<T>();
  }
  template <typename T>
  void Get(T& item) {
    if constexpr (requires { item.Fields(); }) {
      std::apply(std::ref(*this), item.Fields());
    } else {
      std::memcpy(static_cast<void*>(&item), bytes_.data(), sizeof(item));
      bytes_.remove_prefix(sizeof(item));
    }
  }

  std::string_view bytes_;
};

template <typename... Items>
std::string Pack(const Items&... items) {
  WireWriter writer;
  writer(items...);
  return std::move(writer.bytes);
}

template <typename... Items>
void Unpack(std::string_view bytes, Items&... items) {
  WireReader reader(bytes);
  reader(items...);
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_WIRE_H_
